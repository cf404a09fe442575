#include "map/status-bar.h"

#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"
#include "map/locating.h"
#include "mapper/mapper-async.h"

struct _SwStatusBar {
    GtkBox parent;

    GtkLabel *state, *totals, *warnings, *notes;
    GtkWidget *progress, *warnings_button, *notes_button, *pause, *resume, *stop;

    SwDocument *document;
};

G_DEFINE_FINAL_TYPE(SwStatusBar, sw_status_bar, GTK_TYPE_BOX)

static char *describe_running(int percent, double seconds_left)
{
    if (seconds_left < 0)
        return g_strdup_printf(_("Mapping, %d%%"), percent);
    if (seconds_left < 90)
        return g_strdup_printf(_("Mapping, %d%%, %.0f s left"), percent, ceil(seconds_left));
    return g_strdup_printf(_("Mapping, %d%%, %.0f min left"), percent, seconds_left / 60);
}

static char *describe_finished(const SwAssessment *assessment)
{
    guint count = assessment->problems->len;
    if (assessment->verdict == SW_MAP_CHECK)
        return g_strdup_printf(ngettext("%u problem to check", "%u problems to check", count),
                               count);
    return g_strdup(assessment->verdict == SW_MAP_BROKEN ? _("Map broken") : _("Map complete"));
}

static char *describe_state(const SwSnapshot *snapshot, const SwAssessment *assessment)
{
    int percent = (int)(100 * snapshot->progress);
    switch (snapshot->state) {
    case SW_MAPPER_RUNNING:
        return snapshot->replaying ? g_strdup(_("Finding where the mapping stopped…"))
                                   : describe_running(percent, snapshot->seconds_left);
    case SW_MAPPER_PAUSED:
        return g_strdup_printf(_("Paused at %d%%"), percent);
    case SW_MAPPER_STOPPING:
        return g_strdup(_("Stopping…"));
    case SW_MAPPER_STOPPED:
        return g_strdup_printf(_("Stopped at %d%%"), percent);
    case SW_MAPPER_FAILED:
        return g_strdup_printf(_("Failed at %d%%"), percent);
    case SW_MAPPER_FINISHED:
        break;
    }
    return describe_finished(assessment);
}

static void show_messages(GtkWidget *button, GtkLabel *label, const SwSnapshot *snapshot,
                          gboolean notes)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (GStrv message = snapshot->warnings; *message; message++) {
        if (sw_snapshot_is_note(snapshot, *message) == notes)
            g_string_append_printf(text, "%s%s", text->len > 0 ? "\n\n" : "", *message);
    }
    gtk_widget_set_visible(button, text->len > 0);
    sw_label_offer(label, text->len > 0 ? text->str : NULL);
}

static void show_totals(SwStatusBar *self, const SwSnapshot *snapshot)
{
    gulong n_scans = snapshot->map->n_scans, n_points = snapshot->map->n_points;
    g_autofree char *scans = sw_format_count(n_scans);
    g_autofree char *points = sw_format_count(n_points);
    g_autoptr(GString) totals = g_string_new(NULL);
    g_string_append_printf(totals, ngettext("%s scan", "%s scans", n_scans), scans);
    g_string_append(totals, " · ");
    g_string_append_printf(totals, ngettext("%s point", "%s points", n_points), points);
    if (snapshot->read_only)
        g_string_append_printf(totals, " · %s", _("read-only"));
    sw_label_offer(self->totals, totals->str);
}

static void update(SwStatusBar *self)
{
    const SwSnapshot *snapshot = sw_document_get_snapshot(self->document);
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    g_autofree char *state = describe_state(snapshot, assessment);
    sw_label_offer(self->state, state);
    show_totals(self, snapshot);
    show_messages(self->warnings_button, self->warnings, snapshot, FALSE);
    show_messages(self->notes_button, self->notes, snapshot, TRUE);

    gboolean unfinished = snapshot->state != SW_MAPPER_FINISHED;
    gboolean is_running = snapshot->state == SW_MAPPER_RUNNING;
    sw_widget_set_css_class(self->state, "warning",
                            !unfinished && assessment->verdict == SW_MAP_CHECK);
    sw_widget_set_css_class(self->state, "error",
                            !unfinished && assessment->verdict == SW_MAP_BROKEN);
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(self->progress), snapshot->progress);
    gtk_widget_set_visible(self->progress, unfinished);
    gtk_widget_set_visible(self->pause, is_running);
    gtk_widget_set_visible(self->resume, unfinished && !is_running);
    gtk_widget_set_visible(self->stop, unfinished);

    GtkWidget *widget = GTK_WIDGET(self);
    gtk_widget_action_set_enabled(widget, "mapping.pause", is_running);
    gtk_widget_action_set_enabled(widget, "mapping.stop",
                                  is_running || snapshot->state == SW_MAPPER_PAUSED);
    gtk_widget_action_set_enabled(widget, "mapping.resume",
                                  unfinished && !is_running && !snapshot->read_only &&
                                      snapshot->state != SW_MAPPER_STOPPING);
}

void sw_status_bar_attach(SwStatusBar *self, SwDocument *document)
{
    self->document = document;
    sw_document_watch(document, "changed", G_CALLBACK(update), self);
}

static void resume_from(GtkWidget *widget, const char *recording);

static void on_resumed(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(GtkWidget) widget = data;
    g_autoptr(GError) error = NULL;
    if (sw_mapper_finish(SW_MAPPER(mapper), result, &error) || sw_widget_is_gone(widget))
        return;
    const char *lost = sw_project_get_source(sw_mapper_get_project(SW_MAPPER(mapper)))->path;
    sw_locate_recording(widget, _("Could Not Resume"), error->message, lost, resume_from);
}

static void resume_from(GtkWidget *widget, const char *recording)
{
    SwMapper *mapper = sw_document_get_mapper(SW_STATUS_BAR(widget)->document);
    sw_mapper_resume_async(mapper, recording, 0, on_resumed, g_object_ref(widget));
}

void sw_status_bar_resume(SwStatusBar *self)
{
    if (sw_document_get_snapshot(self->document)->state == SW_MAPPER_PAUSED)
        sw_mapper_set_paused(sw_document_get_mapper(self->document), FALSE);
    else
        resume_from(GTK_WIDGET(self), NULL);
}

static void on_resume(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_status_bar_resume(SW_STATUS_BAR(widget));
}

static void on_pause(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_mapper_set_paused(sw_document_get_mapper(SW_STATUS_BAR(widget)->document), TRUE);
}

static void on_stop(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_mapper_stop(sw_document_get_mapper(SW_STATUS_BAR(widget)->document));
}

static void sw_status_bar_class_init(SwStatusBarClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("map/status-bar.ui"));
    gtk_widget_class_bind_template_child(widget, SwStatusBar, state);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, totals);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, warnings);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, progress);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, warnings_button);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, notes);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, notes_button);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, pause);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, resume);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, stop);
    gtk_widget_class_install_action(widget, "mapping.pause", NULL, on_pause);
    gtk_widget_class_install_action(widget, "mapping.resume", NULL, on_resume);
    gtk_widget_class_install_action(widget, "mapping.stop", NULL, on_stop);
}

static void sw_status_bar_init(SwStatusBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

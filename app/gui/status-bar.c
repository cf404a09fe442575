#include "status-bar.h"

#include "base/i18n.h"
#include "dialogs.h"

struct _SwStatusBar {
    GtkBox parent;

    GtkLabel *state, *totals, *warnings;
    GtkWidget *progress, *warnings_button, *pause, *resume, *stop;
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

static char *describe_state(const SwSnapshot *snapshot)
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
    return g_strdup(_("Map complete"));
}

static void show_warnings(SwStatusBar *self, GStrv warnings)
{
    gboolean any = warnings && warnings[0];
    gtk_widget_set_visible(self->warnings_button, any);
    if (!any)
        return;
    g_autofree char *joined = g_strjoinv("\n\n", warnings);
    g_autofree char *text = g_utf8_make_valid(joined, -1);
    if (!g_str_equal(text, gtk_label_get_text(self->warnings)))
        gtk_label_set_text(self->warnings, text);
}

void sw_status_bar_update(SwStatusBar *self, const SwSnapshot *snapshot)
{
    g_autofree char *state = describe_state(snapshot);
    gtk_label_set_text(self->state, state);

    gulong scans = snapshot->map->n_scans, points = snapshot->map->n_points;
    g_autoptr(GString) totals = g_string_new(NULL);
    g_string_append_printf(totals, ngettext("%'lu scan", "%'lu scans", scans), scans);
    g_string_append(totals, " · ");
    g_string_append_printf(totals, ngettext("%'lu point", "%'lu points", points), points);
    if (snapshot->read_only)
        g_string_append_printf(totals, " · %s", _("read-only"));
    gtk_label_set_text(self->totals, totals->str);

    gboolean unfinished = snapshot->state != SW_MAPPER_FINISHED;
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(self->progress), snapshot->progress);
    gtk_widget_set_visible(self->progress, unfinished);
    gtk_widget_set_visible(self->pause, snapshot->state == SW_MAPPER_RUNNING);
    gtk_widget_set_visible(self->resume, unfinished && snapshot->state != SW_MAPPER_RUNNING);
    gtk_widget_set_visible(self->stop, unfinished);
    show_warnings(self, snapshot->warnings);
}

static void sw_status_bar_class_init(SwStatusBarClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("status-bar.ui"));
    gtk_widget_class_bind_template_child(widget, SwStatusBar, state);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, totals);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, warnings);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, progress);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, warnings_button);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, pause);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, resume);
    gtk_widget_class_bind_template_child(widget, SwStatusBar, stop);
}

static void sw_status_bar_init(SwStatusBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

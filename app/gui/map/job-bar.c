#include "map/job-bar.h"

#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"
#include "mapper/mapper-async.h"

struct _SwJobBar {
    GtkBox parent;

    GtkLabel *label;
    GtkProgressBar *progress;

    /* NULL between jobs. */
    SwDocument *document;
    GCancellable *cancellable;
    char *name; /* of the file being written, for display */
    gboolean is_unasked;
};

G_DEFINE_FINAL_TYPE(SwJobBar, sw_job_bar, GTK_TYPE_BOX)

/* The application is held, so that it leaves no partial file. */
static void begin(SwJobBar *self, SwDocument *document)
{
    g_assert(!sw_job_bar_is_busy(self));
    self->document = g_object_ref(document);
    self->cancellable = g_cancellable_new();
    gtk_progress_bar_set_fraction(self->progress, 0);
    gtk_widget_set_visible(GTK_WIDGET(self), TRUE);
    g_application_hold(g_application_get_default());
    g_object_ref(self);
}

static void end(SwJobBar *self)
{
    g_clear_object(&self->document);
    g_clear_object(&self->cancellable);
    g_clear_pointer(&self->name, g_free);
    if (!sw_widget_is_gone(self))
        gtk_widget_set_visible(GTK_WIDGET(self), FALSE);
    g_application_release(g_application_get_default());
    g_object_unref(self);
}

static void on_progress(double share, gpointer data)
{
    SwJobBar *self = data;
    if (!sw_widget_is_gone(self))
        gtk_progress_bar_set_fraction(self->progress, share);
}

static void on_exported(GObject *mapper, GAsyncResult *result, gpointer data)
{
    SwJobBar *self = data;
    g_autoptr(GError) error = NULL;
    SwExportSize written = {0};
    if (sw_mapper_export_finish(SW_MAPPER(mapper), result, &written, &error)) {
        g_autofree char *size = g_format_size(written.bytes);
        g_autofree char *text = g_strdup_printf(_("Exported “%s” (%s)"), self->name, size);
        sw_document_announce(self->document, text, FALSE);
    } else {
        sw_document_fail(self->document, _("Could Not Export"), error);
    }
    end(self);
}

void sw_job_bar_export(SwJobBar *self, SwDocument *document, const char *path,
                       const SwExportOptions *options)
{
    begin(self, document);
    self->name = g_filename_display_basename(path);
    sw_label_printf(self->label, _("Exporting “%s”"), self->name);
    sw_mapper_export_async(sw_document_get_mapper(document), path, options, on_progress,
                           self->cancellable, on_exported, self);
}

/* Ends the job, and gives its document if the edit was made or changed nothing. */
static SwDocument *finish_edit(SwJobBar *self, GAsyncResult *result, const char *failure,
                               SwEditOutcome *outcome)
{
    g_autoptr(SwDocument) document = g_object_ref(self->document);
    g_autoptr(GError) error = NULL;
    if (!sw_mapper_edit_finish(sw_document_get_mapper(document), result, outcome, &error))
        sw_document_fail(document, failure, error);
    end(self);
    return error ? NULL : g_steal_pointer(&document);
}

static void start_edit(SwJobBar *self, SwDocument *document, const char *label, SwEdit edit,
                       GAsyncReadyCallback done)
{
    begin(self, document);
    gtk_label_set_text(self->label, label);
    edit.progress = on_progress;
    edit.progress_data = self;
    edit.cancellable = self->cancellable;
    sw_mapper_edit_async(sw_document_get_mapper(document), &edit, done, self);
}

static void on_searched(GObject *mapper, GAsyncResult *result, gpointer self)
{
    g_auto(SwEditOutcome) outcome = {0};
    g_autoptr(SwDocument) document = finish_edit(self, result, _("Could Not Search"), &outcome);
    guint count = outcome.n_added;
    g_autofree char *text =
        g_strdup_printf(ngettext("Found %u new loop", "Found %u new loops", count), count);
    if (document)
        sw_document_announce(document, count ? text : _("Found no new loops"), count > 0);
}

void sw_job_bar_find_loops(SwJobBar *self, SwDocument *document)
{
    start_edit(self, document, _("Searching for loops"), (SwEdit){SW_EDIT_FIND}, on_searched);
}

static void on_aligned(GObject *mapper, GAsyncResult *result, gpointer self)
{
    g_auto(SwEditOutcome) outcome = {0};
    g_autoptr(SwDocument) document = finish_edit(self, result, _("Could Not Align"), &outcome);
    guint count = outcome.n_added;
    g_autofree char *text =
        g_strdup_printf(ngettext("Aligned %u place", "Aligned %u places", count), count);
    if (document)
        sw_document_announce(document, count ? text : _("Found no sure alignment; try by hand"),
                             count > 0);
}

void sw_job_bar_align(SwJobBar *self, SwDocument *document, const SwMapProblem *problems,
                      guint count)
{
    start_edit(self, document, _("Aligning"),
               (SwEdit){SW_EDIT_ALIGN_PROBLEMS, .problems = problems, .n_problems = count},
               on_aligned);
}

static void on_refined(GObject *mapper, GAsyncResult *result, gpointer data)
{
    gboolean is_unasked = SW_JOB_BAR(data)->is_unasked;
    g_auto(SwEditOutcome) outcome = {0};
    g_autoptr(SwDocument) document = finish_edit(data, result, _("Could Not Refine"), &outcome);
    if (document && outcome.name)
        sw_document_announce(document, _("Refined the map"), TRUE);
    else if (document && !is_unasked)
        sw_document_announce(document, _("Refining made the map no better, so it stays as it is"),
                             FALSE);
}

void sw_job_bar_refine(SwJobBar *self, SwDocument *document, gboolean is_unasked)
{
    self->is_unasked = is_unasked;
    start_edit(self, document, _("Refining"), (SwEdit){SW_EDIT_REFINE}, on_refined);
}

static void on_placed(GObject *mapper, GAsyncResult *result, gpointer self)
{
    g_auto(SwEditOutcome) outcome = {0};
    g_autoptr(SwDocument) document =
        finish_edit(self, result, _("Could Not Place the Map by GNSS"), &outcome);
    if (document && outcome.name)
        sw_document_tell(document, &outcome, _("Placed the map by GNSS"));
}

void sw_job_bar_use_gnss(SwJobBar *self, SwDocument *document, SwEdit edit)
{
    edit.kind = SW_EDIT_USE_GNSS;
    start_edit(self, document, _("Looking for GNSS fixes"), edit, on_placed);
}

gboolean sw_job_bar_can_edit(SwJobBar *self, SwDocument *document)
{
    return !sw_job_bar_is_busy(self) && sw_document_is_editable(document) &&
           !sw_mapper_state_is_active(sw_document_get_snapshot(document)->state);
}

void sw_job_bar_watch(SwJobBar *self, SwDocument *document, GCallback callback, gpointer widget)
{
    g_signal_connect_object(self, "notify::visible", callback, widget, G_CONNECT_SWAPPED);
    sw_document_watch(document, "changed", callback, widget);
}

gboolean sw_job_bar_is_busy(SwJobBar *self)
{
    return self->document != NULL;
}

static void cancel(SwJobBar *self)
{
    g_cancellable_cancel(self->cancellable);
}

static void sw_job_bar_class_init(SwJobBarClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("map/job-bar.ui"));
    gtk_widget_class_bind_template_child(widget, SwJobBar, label);
    gtk_widget_class_bind_template_child(widget, SwJobBar, progress);
    gtk_widget_class_bind_template_callback(widget, cancel);
}

static void sw_job_bar_init(SwJobBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

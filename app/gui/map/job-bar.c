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

static void on_searched(GObject *mapper, GAsyncResult *result, gpointer data)
{
    SwJobBar *self = data;
    g_autoptr(GError) error = NULL;
    g_auto(SwEditOutcome) outcome = {0};
    if (sw_mapper_edit_finish(SW_MAPPER(mapper), result, &outcome, &error)) {
        guint count = outcome.n_added;
        g_autofree char *text =
            g_strdup_printf(ngettext("Found %u new loop", "Found %u new loops", count), count);
        sw_document_announce(self->document, count ? text : _("Found no new loops"), count > 0);
    } else {
        sw_document_fail(self->document, _("Could Not Search"), error);
    }
    end(self);
}

void sw_job_bar_find_loops(SwJobBar *self, SwDocument *document)
{
    begin(self, document);
    gtk_label_set_text(self->label, _("Searching for loops"));
    SwEdit edit = {SW_EDIT_FIND, .progress = on_progress, .progress_data = self,
                   .cancellable = self->cancellable};
    sw_mapper_edit_async(sw_document_get_mapper(document), &edit, on_searched, self);
}

static void on_aligned(GObject *mapper, GAsyncResult *result, gpointer data)
{
    SwJobBar *self = data;
    g_autoptr(GError) error = NULL;
    g_auto(SwEditOutcome) outcome = {0};
    if (sw_mapper_edit_finish(SW_MAPPER(mapper), result, &outcome, &error)) {
        guint count = outcome.n_added;
        g_autofree char *text =
            g_strdup_printf(ngettext("Aligned %u place", "Aligned %u places", count), count);
        sw_document_announce(self->document,
                             count ? text : _("Found no sure alignment; try by hand"), count > 0);
    } else {
        sw_document_fail(self->document, _("Could Not Align"), error);
    }
    end(self);
}

void sw_job_bar_align(SwJobBar *self, SwDocument *document, const SwMapProblem *problems,
                      guint count)
{
    begin(self, document);
    gtk_label_set_text(self->label, _("Aligning"));
    SwEdit edit = {SW_EDIT_ALIGN_PROBLEMS, .problems = problems,
                   .n_problems = count,    .progress = on_progress,
                   .progress_data = self,  .cancellable = self->cancellable};
    sw_mapper_edit_async(sw_document_get_mapper(document), &edit, on_aligned, self);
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

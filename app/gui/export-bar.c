#include "export-bar.h"

#include "base/i18n.h"
#include "dialogs.h"
#include "mapper/mapper-async.h"

struct _SwExportBar {
    GtkBox parent;

    GtkLabel *label;
    GtkProgressBar *progress;

    SwMapper *mapper;
    SwExportOptions options;
    char *name; /* of the file, for display */
    GCancellable *cancellable;
};

G_DEFINE_FINAL_TYPE(SwExportBar, sw_export_bar, GTK_TYPE_BOX)

static guint exported_signal;

static void on_progress(double share, gpointer data)
{
    SwExportBar *self = data;
    if (gtk_widget_get_realized(GTK_WIDGET(self)))
        gtk_progress_bar_set_fraction(self->progress, share);
}

static void on_exported(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwExportBar) self = data;
    g_autoptr(GError) error = NULL;
    SwExportSize written = {0};
    if (sw_mapper_export_finish(SW_MAPPER(mapper), result, &written, &error)) {
        g_autofree char *size = g_format_size(written.bytes);
        g_autofree char *text = g_strdup_printf(_("Exported “%s” (%s)"), self->name, size);
        g_signal_emit(self, exported_signal, 0, text);
    } else if (!g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
        sw_show_error(gtk_widget_get_parent(GTK_WIDGET(self)), _("Could Not Export"),
                      error->message);
    }
    gtk_widget_set_visible(GTK_WIDGET(self), FALSE);
    g_application_release(g_application_get_default());
}

static void on_chosen(GtkWidget *widget, GFile *file, gpointer data)
{
    SwExportBar *self = SW_EXPORT_BAR(widget);
    const char *path = g_file_peek_path(file);
    if (!path) {
        sw_show_error(gtk_widget_get_parent(widget), _("Could Not Export"),
                      _("Choose a folder on this computer."));
        return;
    }
    SwExportFormat named = self->options.format;
    if (sw_export_format_from_path(path, &named, NULL))
        self->options.format = named;

    g_free(self->name);
    self->name = g_filename_display_basename(path);
    g_autofree char *text = g_strdup_printf(_("Exporting “%s”"), self->name);
    gtk_label_set_text(self->label, text);
    gtk_progress_bar_set_fraction(self->progress, 0);
    gtk_widget_set_visible(widget, TRUE);

    g_cancellable_reset(self->cancellable);
    g_application_hold(g_application_get_default()); /* so that no partial file is left */
    sw_mapper_export_async(self->mapper, path, &self->options, on_progress, self->cancellable,
                           on_exported, g_object_ref(self));
}

void sw_export_bar_start(SwExportBar *self, SwMapper *mapper, SwExportFormat format)
{
    g_set_object(&self->mapper, mapper);
    self->options = sw_export_options_default();
    self->options.format = format;

    const SwExportFormatInfo *info = &sw_export_formats[format];
    const char *project = sw_project_get_path(sw_mapper_get_project(mapper));
    g_autofree char *stem = sw_path_title(project);
    g_autofree char *name = g_strconcat(stem, ".", info->extension, NULL);
    g_autofree char *folder_path = g_path_get_dirname(project);
    g_autoptr(GFile) folder = g_file_new_for_path(folder_path);

    GtkFileChooserNative *chooser = gtk_file_chooser_native_new(
        _("Export"), NULL, GTK_FILE_CHOOSER_ACTION_SAVE, _("_Export"), NULL);
    sw_chooser_add_filter(chooser, _(info->title), (const char *[]){info->extension, NULL});
    gtk_file_chooser_set_current_folder(GTK_FILE_CHOOSER(chooser), folder, NULL);
    gtk_file_chooser_set_current_name(GTK_FILE_CHOOSER(chooser), name);
    sw_choose_file(GTK_WIDGET(self), chooser, on_chosen, NULL);
}

gboolean sw_export_bar_is_busy(SwExportBar *self)
{
    return gtk_widget_get_visible(GTK_WIDGET(self));
}

void sw_export_bar_cancel(SwExportBar *self)
{
    g_cancellable_cancel(self->cancellable);
}

static void sw_export_bar_finalize(GObject *object)
{
    SwExportBar *self = SW_EXPORT_BAR(object);
    g_clear_object(&self->mapper);
    g_clear_object(&self->cancellable);
    g_free(self->name);
    G_OBJECT_CLASS(sw_export_bar_parent_class)->finalize(object);
}

static void sw_export_bar_class_init(SwExportBarClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_export_bar_finalize;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("export-bar.ui"));
    gtk_widget_class_bind_template_child(widget, SwExportBar, label);
    gtk_widget_class_bind_template_child(widget, SwExportBar, progress);
    gtk_widget_class_bind_template_callback(widget, sw_export_bar_cancel);
    exported_signal = g_signal_new("exported", SW_TYPE_EXPORT_BAR, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                   NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
}

static void sw_export_bar_init(SwExportBar *self)
{
    self->cancellable = g_cancellable_new();
    gtk_widget_init_template(GTK_WIDGET(self));
}

#include "export/export-dialog.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/dialogs.h"
#include "common/paths.h"
#include "common/preferences.h"
#include "common/rows.h"
#include "common/text.h"
#include "common/widget.h"
#include "export/crop-grid.h"
#include "map/locating.h"

struct _SwExportDialog {
    AdwWindow parent;

    AdwComboRow *format_row;
    AdwActionRow *file_row;
    GtkWidget *start, *ascii_row, *las_12_row, *points_group, *crop_group;
    GtkSwitch *ascii, *las_12, *full, *keep_moving;
    GtkAdjustment *voxel;
    SwCropGrid *crop;
    GtkLabel *estimate, *broken;

    SwDocument *document;
    SwJobBar *bar;
    SwExportOptions options;
    char *path;
    gboolean may_replace; /* the file chooser has asked about `path` */
    char *recording;      /* where the user has found it, or NULL */

    /* One estimate is made at a time, and again if the options have changed meanwhile. */
    gboolean is_estimating, estimate_is_stale, is_valid;
};

G_DEFINE_FINAL_TYPE(SwExportDialog, sw_export_dialog, ADW_TYPE_WINDOW)

static void estimate_in_thread(GTask *task, gpointer mapper, gpointer options,
                               GCancellable *cancellable)
{
    SwExportSize size = {0};
    GError *error = NULL;
    if (sw_export_estimate(sw_mapper_get_project(mapper), options, &size, &error))
        g_task_return_pointer(task, g_memdup2(&size, sizeof size), g_free);
    else
        g_task_return_error(task, error);
}

static void show_estimate(SwExportDialog *self, const SwExportSize *size)
{
    /* Two digits are all that a sample can tell. */
    double step = pow(10, fmax(floor(log10(size->count + 1.0)) - 1, 0));
    g_autofree char *count = sw_format_count(step * round(size->count / step));
    g_autofree char *bytes = g_format_size(size->bytes);
    if (sw_export_formats[self->options.format].is_cloud)
        sw_label_printf(self->estimate, _("About %s points, %s"), count, bytes);
    else
        sw_label_printf(self->estimate, _("About %s"), bytes);
}

static void start_estimate(SwExportDialog *self);

static void on_estimated(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwExportDialog) self = data;
    g_autoptr(GError) error = NULL;
    g_autofree SwExportSize *size = g_task_propagate_pointer(G_TASK(result), &error);
    self->is_estimating = FALSE;
    if (sw_widget_is_gone(self) || !self->is_valid)
        return;
    if (self->estimate_is_stale)
        start_estimate(self);
    else if (size)
        show_estimate(self, size);
    else
        sw_label_offer(self->estimate, error->message);
}

static void start_estimate(SwExportDialog *self)
{
    sw_label_offer(self->estimate, _("Estimating the size…"));
    self->estimate_is_stale = self->is_estimating;
    if (self->is_estimating)
        return;
    self->is_estimating = TRUE;
    g_autoptr(GTask) task =
        g_task_new(sw_document_get_mapper(self->document), NULL, on_estimated, g_object_ref(self));
    g_task_set_task_data(task, g_memdup2(&self->options, sizeof self->options), g_free);
    g_task_run_in_thread(task, estimate_in_thread);
}

/* Only what the format has is read, and shown. FALSE if a limit is not a number. */
static gboolean read_options(SwExportDialog *self)
{
    SwExportOptions *options = &self->options;
    *options = sw_export_options_default();
    SwExportFormat format = options->format = adw_combo_row_get_selected(self->format_row);
    gboolean is_cloud = sw_export_formats[format].is_cloud;
    gboolean has_limits = is_cloud || format == SW_EXPORT_TUM || format == SW_EXPORT_KITTI;
    gtk_widget_set_visible(self->ascii_row, format == SW_EXPORT_PLY);
    gtk_widget_set_visible(self->las_12_row, format == SW_EXPORT_LAS);
    gtk_widget_set_visible(self->points_group, is_cloud);
    gtk_widget_set_visible(self->crop_group, has_limits);
    sw_crop_grid_set_for_cloud(self->crop, is_cloud);

    options->ascii = format == SW_EXPORT_PLY && gtk_switch_get_active(self->ascii);
    options->las_12 = format == SW_EXPORT_LAS && gtk_switch_get_active(self->las_12);
    if (is_cloud) {
        options->voxel = round(1000 * gtk_adjustment_get_value(self->voxel)) / 1000;
        options->full = gtk_switch_get_active(self->full);
        options->keep_moving = gtk_switch_get_active(self->keep_moving);
    }
    return !has_limits || sw_crop_grid_read(self->crop, options);
}

static void update(SwExportDialog *self)
{
    if (!self->document)
        return;
    g_autoptr(GError) error = NULL;
    self->is_valid = read_options(self) && sw_export_options_check(&self->options, &error);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "export.start", self->is_valid);
    if (self->is_valid)
        start_estimate(self);
    else
        sw_label_offer(self->estimate, error ? error->message : _("A limit is not a number"));
}

static void take_path(SwExportDialog *self, char *path, gboolean may_replace)
{
    g_free(self->path);
    self->path = path;
    self->may_replace = may_replace;
    sw_row_show_path(self->file_row, path);
}

static void on_format_changed(SwExportDialog *self)
{
    if (!self->document)
        return;
    SwExportFormat format = adw_combo_row_get_selected(self->format_row);
    take_path(self, sw_path_with_extension(self->path, sw_export_formats[format].extension), FALSE);
    update(self);
}

/* A known extension in the name sets the format, and any other name gets the format's. */
static void on_chosen(GtkWidget *widget, const char *path)
{
    SwExportDialog *self = SW_EXPORT_DIALOG(widget);
    SwExportFormat format = self->options.format;
    gboolean is_known = sw_export_format_from_path(path, &format, NULL);
    adw_combo_row_set_selected(self->format_row, format);
    take_path(self,
              is_known ? g_strdup(path)
                       : g_strconcat(path, ".", sw_export_formats[format].extension, NULL),
              is_known);
}

static void on_choose(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_target(widget, _("Export To"), SW_EXPORT_DIALOG(widget)->path, on_chosen);
}

static void hand_over(GtkWidget *widget)
{
    SwExportDialog *self = SW_EXPORT_DIALOG(widget);
    SwExportOptions options = self->options;
    options.recording = self->recording;
    g_settings_set_string(sw_preferences(), "export-format",
                          sw_export_formats[options.format].extension);
    sw_job_bar_export(self->bar, self->document, self->path, &options);
    gtk_window_close(GTK_WINDOW(self));
}

static void check_target(SwExportDialog *self)
{
    /* A sandbox was granted the name that was chosen, and would lose one with another extension. */
    if (!self->may_replace && sw_path_is_granted_alone(self->path)) {
        gtk_widget_activate_action(GTK_WIDGET(self), "export.choose", NULL);
        return;
    }
    if (self->may_replace || !g_file_test(self->path, G_FILE_TEST_EXISTS)) {
        hand_over(GTK_WIDGET(self));
        return;
    }
    g_autofree char *name = g_filename_display_basename(self->path);
    g_autofree char *text = g_strdup_printf(_("“%s” already exists."), name);
    sw_confirm(GTK_WIDGET(self), _("Replace the File?"), text, _("_Replace"),
               ADW_RESPONSE_DESTRUCTIVE, hand_over);
}

static void on_located(GtkWidget *widget, const char *recording)
{
    SwExportDialog *self = SW_EXPORT_DIALOG(widget);
    g_free(self->recording);
    self->recording = g_strdup(recording);
    check_target(self);
}

static void on_start(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwExportDialog *self = SW_EXPORT_DIALOG(widget);
    gtk_widget_grab_focus(self->start); /* stores a number that is still being typed */
    SwProject *project = sw_mapper_get_project(sw_document_get_mapper(self->document));
    const char *recording = sw_project_get_source(project)->path;
    if (!self->options.full || self->recording || g_file_test(recording, G_FILE_TEST_EXISTS)) {
        check_target(self);
        return;
    }
    g_autofree char *name = g_filename_display_name(recording);
    g_autofree char *text =
        g_strdup_printf(_("Full density reads “%s” again, which is no longer there."), name);
    sw_locate_recording(widget, _("Where Is the Recording?"), text, recording, on_located);
}

static void sw_export_dialog_finalize(GObject *object)
{
    SwExportDialog *self = SW_EXPORT_DIALOG(object);
    g_free(self->path);
    g_free(self->recording);
    G_OBJECT_CLASS(sw_export_dialog_parent_class)->finalize(object);
}

static void sw_export_dialog_class_init(SwExportDialogClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_export_dialog_finalize;
    g_type_ensure(SW_TYPE_CROP_GRID);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("export/export-dialog.ui"));
    gtk_widget_class_bind_template_child(widget, SwExportDialog, format_row);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, file_row);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, start);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, ascii_row);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, las_12_row);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, points_group);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, crop_group);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, ascii);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, las_12);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, full);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, keep_moving);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, voxel);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, crop);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, estimate);
    gtk_widget_class_bind_template_child(widget, SwExportDialog, broken);
    gtk_widget_class_bind_template_callback(widget, on_format_changed);
    gtk_widget_class_bind_template_callback(widget, update);
    gtk_widget_class_install_action(widget, "export.choose", NULL, on_choose);
    gtk_widget_class_install_action(widget, "export.start", NULL, on_start);
    gtk_widget_class_add_binding_action(widget, GDK_KEY_Escape, 0, "window.close", NULL);
}

static void sw_export_dialog_init(SwExportDialog *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    g_autofree char *last = g_settings_get_string(sw_preferences(), "export-format");
    GtkStringList *formats = GTK_STRING_LIST(adw_combo_row_get_model(self->format_row));
    for (int i = 0; i < SW_EXPORT_FORMAT_COUNT; i++) {
        gtk_string_list_append(formats, _(sw_export_formats[i].title));
        if (g_str_equal(sw_export_formats[i].extension, last))
            adw_combo_row_set_selected(self->format_row, i);
    }
}

static void show_verdict(SwExportDialog *self)
{
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    sw_label_offer(self->broken, assessment->verdict == SW_MAP_BROKEN
                                     ? sw_assessment_describe(assessment)
                                     : NULL);
}

void sw_export_dialog_present(SwDocument *document, SwJobBar *bar)
{
    SwExportDialog *self = sw_dialog_new(SW_TYPE_EXPORT_DIALOG, GTK_WIDGET(bar));
    self->document = document;
    self->bar = bar;
    self->path = g_strdup(sw_document_get_path(document));
    sw_document_watch(document, "map-changed", G_CALLBACK(show_verdict), self);
    on_format_changed(self);
    gtk_window_present(GTK_WINDOW(self));
    gtk_widget_grab_focus(self->start);
}

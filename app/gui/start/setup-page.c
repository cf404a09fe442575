#include "start/setup-page.h"

#include "base/error.h"
#include "base/i18n.h"
#include "common/choosers.h"
#include "common/dialogs.h"
#include "common/paths.h"
#include "common/rows.h"
#include "common/text.h"
#include "common/widget.h"
#include "mapper/mapper-async.h"
#include "start/busy-page.h"
#include "start/imu-preview.h"
#include "start/inspection.h"
#include "start/settings-form.h"
#include "start/source-row.h"

struct _SwSetupPage {
    GtkBox parent;

    AdwWindowTitle *title;
    GtkStack *pages;
    SwBusyPage *busy_page;
    GtkWidget *start_button, *existing_button, *clear_calibration_button;
    GtkWidget *problem_group, *sandbox_group, *found_group, *other_group, *retry_button;
    GtkLabel *problem;
    AdwActionRow *format_row, *sensor_row, *length_row, *project_row, *calibration_row;
    AdwComboRow *stream_row;
    SwSourceRow *poses_row, *imu_row;
    AdwPreferencesGroup *main_group;
    AdwExpanderRow *other_settings;

    SwSettings settings;
    SwInspection *inspection; /* the latest, or NULL */
    char *project;
    gboolean has_chosen_project, may_replace;
    GCancellable *cancellable, *imu_cancellable;
};

G_DEFINE_FINAL_TYPE(SwSetupPage, sw_setup_page, GTK_TYPE_BOX)

static guint started_signal;

/* NULL shows the settings. */
static void set_busy(SwSetupPage *self, const char *activity)
{
    if (activity)
        sw_busy_page_set_activity(self->busy_page, activity);
    gtk_stack_set_visible_child_name(self->pages, activity ? "busy" : "settings");
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "setup.start",
                                  !activity && self->inspection->recording &&
                                      !self->inspection->misfit);
    if (!activity)
        gtk_widget_grab_focus(self->start_button);
}

static void show_streams(SwSetupPage *self, const SwRecordingInfo *info)
{
    g_autoptr(GtkStringList) streams = gtk_string_list_new(info->streams);
    adw_combo_row_set_model(self->stream_row, G_LIST_MODEL(streams));
    guint count = 0;
    for (; info->streams[count]; count++) {
        if (g_strcmp0(info->streams[count], info->stream) == 0)
            adw_combo_row_set_selected(self->stream_row, count);
    }
    gtk_widget_set_visible(GTK_WIDGET(self->stream_row), count > 1);
}

static void show_poses(SwSetupPage *self, const SwRecordingInfo *info, const GError *misfit)
{
    const char *advice = _("A TUM or KITTI file from another program, if you have one");
    if (*self->settings.poses)
        advice = _("Used as guesses, or as they are by Given Poses");
    else if (info->poses[0])
        advice = _("Poses came with this recording. Choose them to use them");
    sw_source_row_offer(self->poses_row, info->poses);
    adw_action_row_set_subtitle(ADW_ACTION_ROW(self->poses_row), misfit ? misfit->message : advice);
    sw_widget_set_css_class(self->poses_row, "error", misfit != NULL);
}

static void show_imu(SwSetupPage *self, const char *path, const SwRecordingInfo *info)
{
    AdwActionRow *row = ADW_ACTION_ROW(self->imu_row);
    sw_source_row_offer(self->imu_row, info->imus);
    sw_source_row_select(self->imu_row, info->imu ? info->imu : "");
    sw_widget_set_css_class(row, "warning", FALSE);
    g_cancellable_cancel(self->imu_cancellable);
    g_object_unref(self->imu_cancellable);
    self->imu_cancellable = g_cancellable_new();
    if (info->imu)
        sw_imu_preview(row, path, &self->settings, self->imu_cancellable);
    else
        adw_action_row_set_subtitle(row, info->imus[0] ? _("The IMU is switched off.")
                                                       : _("The recording has no IMU."));
}

static void show_recording(SwSetupPage *self, const SwRecordingInfo *info)
{
    g_autofree char *scans = sw_format_count(info->estimated_scans);
    g_autofree char *duration = sw_format_clock(info->estimated_duration);
    g_autofree char *length = g_strdup_printf(
        /* Translators: the second is a duration, such as 2:40. */
        ngettext("About %s scan in %s", "About %s scans in %s", info->estimated_scans), scans,
        duration);
    adw_action_row_set_subtitle(self->format_row, _(info->format));
    adw_action_row_set_subtitle(self->sensor_row, g_str_equal(info->sensor, "unknown")
                                                      ? _("Not named in the recording")
                                                      : _(info->sensor));
    adw_action_row_set_subtitle(self->length_row, length);
    if (!adw_combo_row_get_model(self->stream_row))
        show_streams(self, info);
    /* These stay, since a setting may be why the recording later cannot be read. */
    gtk_widget_set_visible(GTK_WIDGET(self->main_group), TRUE);
    gtk_widget_set_visible(self->other_group, TRUE);
}

static void set_project(SwSetupPage *self, const char *path)
{
    g_free(self->project);
    self->project = sw_path_is_project(path) ? g_strdup(path)
                                             : g_strconcat(path, "." SW_PROJECT_EXTENSION, NULL);
    sw_row_show_path(self->project_row, self->project);
    gtk_widget_set_visible(self->existing_button, FALSE);
}

/* A refusal may name the setting that settles it, such as the unit. */
static void offer_settings(SwSetupPage *self, const GError *refusal)
{
    gboolean names_setting = refusal && strstr(refusal->message, "input.");
    gtk_widget_set_visible(self->retry_button, names_setting);
    if (names_setting) {
        gtk_widget_set_visible(self->other_group, TRUE);
        adw_expander_row_set_expanded(self->other_settings, TRUE);
    }
}

static void on_inspected(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwSetupPage) self = data;
    SwInspection *found = sw_inspect_finish(result);
    g_application_release(g_application_get_default());
    if (!found)
        return;
    g_autofree char *name = g_filename_display_basename(found->path);
    adw_window_title_set_subtitle(self->title, name);
    if (!self->has_chosen_project) {
        set_project(self, found->project);
        gtk_widget_set_visible(self->existing_button, found->has_project);
    }
    if (found->recording) {
        const SwRecordingInfo *info = sw_recording_get_info(found->recording);
        show_recording(self, info);
        show_poses(self, info, found->misfit);
        show_imu(self, found->path, info);
    }
    gtk_widget_set_visible(self->found_group, found->recording != NULL);
    gtk_widget_set_visible(self->problem_group, found->recording == NULL);
    offer_settings(self, found->error);
    gtk_widget_set_visible(self->sandbox_group, found->lacks_neighbours);
    sw_label_offer(self->problem, found->error ? found->error->message : NULL);
    g_clear_pointer(&self->inspection, sw_inspection_free);
    self->inspection = found;
    set_busy(self, NULL);
}

/* The application is held, so that it leaves no partial demo. */
static void inspect(SwSetupPage *self, const char *path)
{
    set_busy(self, path ? _("Reading the Recording…") : _("Simulating a Recording…"));
    g_application_hold(g_application_get_default());
    sw_inspect_async(path, &self->settings, self->cancellable, on_inspected, g_object_ref(self));
}

/* Another stream or calibration may be another sensor, and poses may not fit. */
static void inspect_again(SwSetupPage *self)
{
    inspect(self, self->inspection->path);
}

static void on_stream_changed(SwSetupPage *self)
{
    GtkStringObject *stream = adw_combo_row_get_selected_item(self->stream_row);
    if (!sw_widget_is_gone(self) && gtk_widget_get_mapped(GTK_WIDGET(self->stream_row)) &&
        sw_settings_set(&self->settings, SW_STREAM_KEY, gtk_string_object_get_string(stream), NULL))
        inspect_again(self);
}

static void change_source(SwSetupPage *self, const char *key, const char *source)
{
    g_autoptr(GError) error = NULL;
    if (sw_settings_set(&self->settings, key, source, &error))
        inspect_again(self);
    else
        sw_show_error(GTK_WIDGET(self), _("Could Not Open"), error->message);
}

static void on_poses_changed(SwSetupPage *self, const char *poses)
{
    change_source(self, SW_POSES_KEY, poses);
}

static void on_imu_changed(SwSetupPage *self, const char *imu)
{
    self->settings.imu = *imu ? SW_IMU_AUTO : SW_IMU_OFF;
    change_source(self, SW_IMU_STREAM_KEY, imu);
}

static void open_existing(SwSetupPage *self)
{
    g_autofree char *uri = g_filename_to_uri(self->project, NULL, NULL);
    gtk_widget_activate_action(GTK_WIDGET(gtk_widget_get_root(GTK_WIDGET(self))), "win.open-uri",
                               "s", uri);
}

static void create_project(SwSetupPage *self, gboolean may_replace);

static void replace_existing(SwSetupPage *self)
{
    create_project(self, TRUE);
}

static void ask_to_replace(SwSetupPage *self)
{
    g_autofree char *name = g_filename_display_basename(self->project);
    g_autofree char *text = g_strdup_printf(
        _("“%s” already exists. Mapping again discards its map and every edit."), name);
    AdwMessageDialog *dialog =
        sw_message_new(GTK_WIDGET(self), _("Replace the Existing Project?"), text);
    adw_message_dialog_add_responses(dialog, "close", _("_Cancel"), "replace", _("_Replace"),
                                     "open", _("_Open Existing"), NULL);
    adw_message_dialog_set_response_appearance(dialog, "replace", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_response_appearance(dialog, "open", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "open");
    g_signal_connect_object(dialog, "response::open", G_CALLBACK(open_existing), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(dialog, "response::replace", G_CALLBACK(replace_existing), self,
                            G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}

static void on_created(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwSetupPage) self = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(SwMapper) mapper = sw_mapper_new_finish(result, &error);
    g_application_release(g_application_get_default());
    if (mapper) {
        g_signal_emit(self, started_signal, 0, mapper);
    } else if (!g_cancellable_is_cancelled(self->cancellable)) {
        set_busy(self, NULL);
        if (g_error_matches(error, SW_ERROR, SW_ERROR_EXISTS) && !self->may_replace)
            ask_to_replace(self);
        else
            sw_show_error(GTK_WIDGET(self), _("Could Not Start Mapping"), error->message);
    }
}

static void create_project(SwSetupPage *self, gboolean may_replace)
{
    self->may_replace = may_replace;
    set_busy(self, _("Starting…"));
    g_application_hold(g_application_get_default());
    sw_mapper_create_async(self->inspection->path, self->project, &self->settings, may_replace,
                           self->cancellable, on_created, g_object_ref(self));
}

static void on_start(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwSetupPage *self = SW_SETUP_PAGE(widget);
    gtk_widget_grab_focus(self->start_button); /* stores a number that is still being typed */
    g_autoptr(GError) error = NULL;
    if (!sw_settings_check(&self->settings, &error))
        sw_show_error(widget, _("Could Not Start Mapping"), error->message);
    else if (self->settings.method == SW_METHOD_GIVEN && !*self->settings.poses)
        sw_show_error(widget, _("Could Not Start Mapping"),
                      _("This method takes your own poses as they are. Choose them under Poses."));
    else
        create_project(self, FALSE);
}

static void on_project_chosen(GtkWidget *widget, const char *path)
{
    if (sw_path_is_granted_alone(path)) {
        sw_ask_for_project_folder(widget, path, on_project_chosen);
        return;
    }
    SW_SETUP_PAGE(widget)->has_chosen_project = TRUE;
    set_project(SW_SETUP_PAGE(widget), path);
}

static void on_choose_project(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_target(widget, _("Save the Project As"), SW_SETUP_PAGE(widget)->project,
                     on_project_chosen);
}

static void on_folder_chosen(GtkWidget *widget, const char *path)
{
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        inspect(SW_SETUP_PAGE(widget), path);
    else
        sw_show_error(widget, _("Not Its Folder"), _("The recording is not in that folder."));
}

static void on_choose_folder(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_folder_of(widget, SW_SETUP_PAGE(widget)->inspection->path, on_folder_chosen);
}

static void show_calibration(SwSetupPage *self)
{
    const char *path = self->settings.calibration;
    if (*path)
        sw_row_show_path(self->calibration_row, path);
    else
        adw_action_row_set_subtitle(
            self->calibration_row,
            _("The one beside the recording, or else that of the sensor’s model"));
    gtk_widget_set_visible(self->clear_calibration_button, *path != '\0');
}

static void set_calibration(GtkWidget *widget, const char *path)
{
    SwSetupPage *self = SW_SETUP_PAGE(widget);
    g_autoptr(GError) error = NULL;
    if (!sw_settings_set(&self->settings, SW_CALIBRATION_KEY, path, &error)) {
        sw_show_error(widget, _("Could Not Open"), error->message);
        return;
    }
    show_calibration(self);
    inspect_again(self);
}

static void on_choose_calibration(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, _("Choose the Sensor’s Calibration"), NULL, set_calibration);
}

static void on_clear_calibration(GtkWidget *widget, const char *action, GVariant *parameter)
{
    set_calibration(widget, "");
}

static void sw_setup_page_unroot(GtkWidget *widget)
{
    g_cancellable_cancel(SW_SETUP_PAGE(widget)->cancellable);
    g_cancellable_cancel(SW_SETUP_PAGE(widget)->imu_cancellable);
    GTK_WIDGET_CLASS(sw_setup_page_parent_class)->unroot(widget);
}

static void sw_setup_page_finalize(GObject *object)
{
    SwSetupPage *self = SW_SETUP_PAGE(object);
    g_clear_pointer(&self->inspection, sw_inspection_free);
    g_object_unref(self->cancellable);
    g_object_unref(self->imu_cancellable);
    g_free(self->project);
    G_OBJECT_CLASS(sw_setup_page_parent_class)->finalize(object);
}

static void sw_setup_page_class_init(SwSetupPageClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_setup_page_finalize;
    widget->unroot = sw_setup_page_unroot;
    g_type_ensure(SW_TYPE_BUSY_PAGE);
    g_type_ensure(SW_TYPE_SOURCE_ROW);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("start/setup-page.ui"));
    gtk_widget_class_bind_template_child(widget, SwSetupPage, title);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, pages);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, busy_page);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, start_button);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, found_group);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, problem_group);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, existing_button);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, clear_calibration_button);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, sandbox_group);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, other_group);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, problem);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, format_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, calibration_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, sensor_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, length_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, project_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, stream_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, poses_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, imu_row);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, main_group);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, other_settings);
    gtk_widget_class_bind_template_child(widget, SwSetupPage, retry_button);
    gtk_widget_class_bind_template_callback(widget, inspect_again);
    gtk_widget_class_bind_template_callback(widget, on_stream_changed);
    gtk_widget_class_bind_template_callback(widget, on_poses_changed);
    gtk_widget_class_bind_template_callback(widget, on_imu_changed);
    gtk_widget_class_bind_template_callback(widget, open_existing);
    gtk_widget_class_install_action(widget, "setup.choose-calibration", NULL,
                                    on_choose_calibration);
    gtk_widget_class_install_action(widget, "setup.choose-folder", NULL, on_choose_folder);
    gtk_widget_class_install_action(widget, "setup.choose-project", NULL, on_choose_project);
    gtk_widget_class_install_action(widget, "setup.clear-calibration", NULL, on_clear_calibration);
    gtk_widget_class_install_action(widget, "setup.start", NULL, on_start);
    started_signal = g_signal_new("started", SW_TYPE_SETUP_PAGE, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 1, SW_TYPE_MAPPER);
}

static void sw_setup_page_init(SwSetupPage *self)
{
    self->settings = sw_settings_default();
    self->cancellable = g_cancellable_new();
    self->imu_cancellable = g_cancellable_new();
    gtk_widget_init_template(GTK_WIDGET(self));
    sw_source_row_set_prompt(self->poses_row, _("Choose a File of Poses"));
    sw_source_row_set_prompt(self->imu_row, _("Choose a File of IMU Samples"));
    sw_settings_form_fill(self->main_group, self->other_settings, GTK_WIDGET(self->imu_row),
                          &self->settings);
    show_calibration(self);
}

SwSetupPage *sw_setup_page_new(const char *path)
{
    SwSetupPage *self = g_object_new(SW_TYPE_SETUP_PAGE, NULL);
    inspect(self, path);
    return self;
}

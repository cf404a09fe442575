#include "opening.h"

#include "base/error.h"
#include "base/i18n.h"
#include "demo/demo.h"
#include "dialogs.h"
#include "mapper/mapper-async.h"

#include <glib/gstdio.h>

/* Each step below is handed the one reference to the task. */
typedef struct {
    char *recording; /* NULL until the demo is written */
    char *project;
    gboolean force;
} Opening;

static void opening_free(gpointer data)
{
    Opening *opening = data;
    g_free(opening->recording);
    g_free(opening->project);
    g_free(opening);
}

static void create_project(GTask *task);

static void finish(GTask *task, SwMapper *mapper, GError *error)
{
    if (mapper)
        g_task_return_pointer(task, mapper, g_object_unref);
    else
        g_task_return_error(task, error);
    g_object_unref(task);
}

static void on_opened(GObject *source, GAsyncResult *result, gpointer task)
{
    GError *error = NULL;
    SwMapper *mapper = sw_mapper_new_finish(result, &error);
    finish(task, mapper, error);
}

static void on_answer(AdwMessageDialog *dialog, const char *answer, GTask *task)
{
    Opening *opening = g_task_get_task_data(task);
    g_signal_handlers_disconnect_by_data(dialog, task);
    opening->force = g_str_equal(answer, "replace");
    if (opening->force)
        create_project(task);
    else if (g_str_equal(answer, "open"))
        sw_mapper_open_async(opening->project, g_task_get_cancellable(task), on_opened, task);
    else
        finish(task, NULL, g_error_new_literal(G_IO_ERROR, G_IO_ERROR_CANCELLED, "declined"));
}

static void ask_to_replace(GTask *task)
{
    Opening *opening = g_task_get_task_data(task);
    g_autofree char *name = g_filename_display_name(opening->project);
    AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG(adw_message_dialog_new(
        g_task_get_source_object(task), _("Replace the Existing Project?"), NULL));
    adw_message_dialog_format_body(
        dialog, _("“%s” already exists. Mapping again discards its map and every edit."), name);
    adw_message_dialog_add_responses(dialog, "cancel", _("_Cancel"), "replace", _("_Replace"),
                                     "open", _("_Open Existing"), NULL);
    adw_message_dialog_set_response_appearance(dialog, "replace", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_response_appearance(dialog, "open", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "open");
    g_signal_connect(dialog, "response", G_CALLBACK(on_answer), task);
    g_signal_connect_object(g_task_get_cancellable(task), "cancelled", G_CALLBACK(gtk_window_close),
                            dialog, G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}

static void on_created(GObject *source, GAsyncResult *result, gpointer task)
{
    const Opening *opening = g_task_get_task_data(task);
    g_autoptr(GError) error = NULL;
    SwMapper *mapper = sw_mapper_new_finish(result, &error);
    if (g_error_matches(error, SW_ERROR, SW_ERROR_EXISTS) && !opening->force)
        ask_to_replace(task);
    else
        finish(task, mapper, g_steal_pointer(&error));
}

static void create_project(GTask *task)
{
    const Opening *opening = g_task_get_task_data(task);
    SwSettings settings = sw_settings_default();
    sw_mapper_create_async(opening->recording, opening->project, &settings, opening->force,
                           g_task_get_cancellable(task), on_created, task);
}

static gboolean write_demo(Opening *opening, GCancellable *cancellable, GError **error)
{
    g_autofree char *folder = g_build_filename(g_get_user_data_dir(), "scanweave", NULL);
    if (g_mkdir_with_parents(folder, 0700) != 0)
        return sw_fail_errno(error, folder, _("cannot create the folder"));
    opening->recording = g_build_filename(folder, "simulated-demo.pcap", NULL);
    return sw_demo_write(opening->recording, NULL, cancellable, error);
}

/* Beside the recording, or among the user's documents if its folder cannot be written. */
static char *choose_project_path(const char *recording)
{
    g_autofree char *beside = g_path_get_dirname(recording);
    const char *folder = beside;
    if (g_access(folder, W_OK) != 0)
        folder = g_get_user_special_dir(G_USER_DIRECTORY_DOCUMENTS);
    if (!folder || g_access(folder, W_OK) != 0)
        folder = g_get_home_dir();
    g_autofree char *stem = g_file_test(recording, G_FILE_TEST_IS_DIR)
                                ? g_path_get_basename(recording)
                                : sw_path_title(recording);
    g_autofree char *name = g_strconcat(stem, "." SW_PROJECT_EXTENSION, NULL);
    return g_build_filename(folder, name, NULL);
}

static void prepare_in_thread(GTask *step, gpointer source, gpointer data,
                              GCancellable *cancellable)
{
    Opening *opening = data;
    GError *error = NULL;
    if (!opening->recording && !write_demo(opening, cancellable, &error)) {
        g_task_return_error(step, error);
        return;
    }
    opening->project = choose_project_path(opening->recording);
    g_task_return_boolean(step, TRUE);
}

static void on_prepared(GObject *source, GAsyncResult *result, gpointer task)
{
    GError *error = NULL;
    if (g_task_propagate_boolean(G_TASK(result), &error))
        create_project(task);
    else
        finish(task, NULL, error);
}

void sw_open_async(GtkWindow *window, GFile *file, GCancellable *cancellable,
                   GAsyncReadyCallback callback, gpointer data)
{
    GTask *task = g_task_new(window, cancellable, callback, data);
    const char *path = file ? g_file_peek_path(file) : NULL;
    if (file && !path) {
        g_autofree char *uri = g_file_get_uri(file);
        GError *error = NULL;
        sw_fail(&error, SW_ERROR_UNSUPPORTED, uri, _("not a local file; copy it here first"));
        finish(task, NULL, error);
    } else if (path && g_str_has_suffix(path, "." SW_PROJECT_EXTENSION)) {
        sw_mapper_open_async(path, cancellable, on_opened, task);
    } else {
        Opening *opening = g_new0(Opening, 1);
        opening->recording = g_strdup(path);
        g_task_set_task_data(task, opening, opening_free);
        g_autoptr(GTask) step = g_task_new(NULL, cancellable, on_prepared, task);
        g_task_set_task_data(step, opening, NULL);
        g_task_run_in_thread(step, prepare_in_thread);
    }
}

SwMapper *sw_open_finish(GAsyncResult *result, GError **error)
{
    return g_task_propagate_pointer(G_TASK(result), error);
}

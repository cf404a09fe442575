#include "start/inspection.h"

#include "base/error.h"
#include "base/i18n.h"
#include "common/paths.h"
#include "demo/demo.h"

typedef struct {
    char *path;
    SwSettings settings;
} Request;

static void request_free(gpointer data)
{
    g_free(((Request *)data)->path);
    g_free(data);
}

static gboolean write_demo(const char *path, GCancellable *cancellable, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    if (g_mkdir_with_parents(folder, 0700) != 0)
        return sw_fail_errno(error, folder, _("cannot create the folder"));
    return sw_demo_write(path, NULL, cancellable, error);
}

static void open_recording(SwInspection *found, SwSettings settings)
{
    found->recording = sw_recording_open(found->path, &settings, &found->error);
    if (found->recording || !*settings.poses)
        return;
    settings.poses[0] = '\0';
    found->recording = sw_recording_open(found->path, &settings, NULL);
    if (found->recording)
        found->misfit = g_steal_pointer(&found->error);
}

static void inspect_in_thread(GTask *task, gpointer source, gpointer data,
                              GCancellable *cancellable)
{
    const Request *request = data;
    SwInspection *found = g_new0(SwInspection, 1);
    found->path = request->path ? g_strdup(request->path)
                                : g_build_filename(g_get_user_data_dir(), "scanweave",
                                                   "simulated-demo.pcap", NULL);
    if (request->path || write_demo(found->path, cancellable, &found->error))
        open_recording(found, request->settings);
    found->project = sw_path_suggest_project(found->path);
    found->has_project = g_file_test(found->project, G_FILE_TEST_EXISTS);
    found->lacks_neighbours =
        sw_path_is_granted_alone(found->path) && !g_file_test(found->path, G_FILE_TEST_IS_DIR);
    g_task_return_pointer(task, found, (GDestroyNotify)sw_inspection_free);
}

void sw_inspect_async(const char *path, const SwSettings *settings, GCancellable *cancellable,
                      GAsyncReadyCallback callback, gpointer data)
{
    Request *request = g_new(Request, 1);
    *request = (Request){g_strdup(path), *settings};
    g_autoptr(GTask) task = g_task_new(NULL, cancellable, callback, data);
    g_task_set_task_data(task, request, request_free);
    g_task_run_in_thread(task, inspect_in_thread);
}

SwInspection *sw_inspect_finish(GAsyncResult *result)
{
    return g_task_propagate_pointer(G_TASK(result), NULL);
}

void sw_inspection_free(SwInspection *inspection)
{
    g_free(inspection->path);
    g_free(inspection->project);
    g_clear_pointer(&inspection->recording, sw_recording_free);
    g_clear_error(&inspection->error);
    g_clear_error(&inspection->misfit);
    g_free(inspection);
}

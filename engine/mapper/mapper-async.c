#include "mapper/mapper-async.h"

#include "mapper/mapper-private.h"
#include "mapper/wake.h"

/* The copied arguments of any one call. */
typedef struct {
    char *recording_path, *path;
    SwSettings settings;
    gboolean force;
    SwEdit edit;
    SwEditOutcome outcome;
    SwJoin join;

    SwExportOptions options;
    SwExportSize written;
    SwExportProgressFunc progress;
    gpointer progress_data;
    GSource *wake;  /* NULL without a `progress` */
    int millionths; /* atomic */
} Call;

static void free_call(gpointer data)
{
    Call *call = data;
    g_free(call->recording_path);
    g_free(call->path);
    g_free((gpointer)call->edit.ids);
    g_free((gpointer)call->edit.ground);
    g_free((gpointer)call->edit.control_points);
    g_free((gpointer)call->edit.problems);
    g_free((gpointer)call->edit.crs);
    g_free((gpointer)call->edit.gnss_stream);
    g_free((gpointer)call->edit.antenna);
    sw_edit_outcome_clear(&call->outcome);
    g_free(call);
}

static GTask *new_task(SwMapper *self, Call call, GCancellable *cancellable,
                       GAsyncReadyCallback callback, gpointer data)
{
    GTask *task = g_task_new(self, cancellable, callback, data);
    g_task_set_task_data(task, g_memdup2(&call, sizeof call), free_call);
    /* What has been done is reported as done, even if it is cancelled a moment later. */
    g_task_set_check_cancellable(task, FALSE);
    return task;
}

/* Takes the error, which is NULL on success. */
static void return_outcome(GTask *task, GError *error)
{
    if (error)
        g_task_return_error(task, error);
    else
        g_task_return_boolean(task, TRUE);
}

static void construct_in_thread(GTask *task, gpointer unused, gpointer data,
                                GCancellable *cancellable)
{
    if (g_task_return_error_if_cancelled(task))
        return;
    const Call *call = data;
    GMainContext *context = g_task_get_context(task);
    GError *error = NULL;
    SwMapper *mapper = call->recording_path
                           ? sw_mapper_create_in(context, call->recording_path, call->path,
                                                 &call->settings, call->force, &error)
                           : sw_mapper_open_in(context, call->path, &error);
    if (mapper && g_cancellable_set_error_if_cancelled(cancellable, &error))
        g_clear_object(&mapper);
    if (mapper)
        g_task_return_pointer(task, mapper, g_object_unref);
    else
        g_task_return_error(task, error);
}

static void construct(Call call, GCancellable *cancellable, GAsyncReadyCallback callback,
                      gpointer data)
{
    g_autoptr(GTask) task = new_task(NULL, call, cancellable, callback, data);
    /* Whoever cancels may be gone by the callback, and must not be handed a mapper. */
    g_task_set_check_cancellable(task, TRUE);
    g_task_run_in_thread(task, construct_in_thread);
}

void sw_mapper_create_async(const char *recording_path, const char *project_path,
                            const SwSettings *settings, gboolean force, GCancellable *cancellable,
                            GAsyncReadyCallback callback, gpointer data)
{
    Call call = {g_strdup(recording_path), g_strdup(project_path), *settings, force};
    construct(call, cancellable, callback, data);
}

void sw_mapper_open_async(const char *project_path, GCancellable *cancellable,
                          GAsyncReadyCallback callback, gpointer data)
{
    construct((Call){.path = g_strdup(project_path)}, cancellable, callback, data);
}

SwMapper *sw_mapper_new_finish(GAsyncResult *result, GError **error)
{
    return g_task_propagate_pointer(G_TASK(result), error);
}

static void resume_in_thread(GTask *task, gpointer self, gpointer data, GCancellable *cancellable)
{
    const Call *call = data;
    GError *error = NULL;
    sw_mapper_resume(self, call->recording_path, call->settings.threads, &error);
    return_outcome(task, error);
}

void sw_mapper_resume_async(SwMapper *self, const char *recording_path, int threads,
                            GAsyncReadyCallback callback, gpointer data)
{
    Call call = {.recording_path = g_strdup(recording_path), .settings.threads = threads};
    sw_mapper_queue(self, new_task(self, call, NULL, callback, data), resume_in_thread);
}

static gboolean show_progress(gpointer task)
{
    Call *call = g_task_get_task_data(task);
    call->progress(g_atomic_int_get(&call->millionths) * 1e-6, call->progress_data);
    return G_SOURCE_CONTINUE;
}

static void note_progress(double share, gpointer data)
{
    Call *call = data;
    g_atomic_int_set(&call->millionths, (int)(share * 1e6));
    if (call->wake)
        g_source_set_ready_time(call->wake, 0);
}

static void begin_progress(GTask *task)
{
    Call *call = g_task_get_task_data(task);
    if (call->progress)
        call->wake = sw_wake_source_new(g_task_get_context(task), show_progress, g_object_ref(task),
                                        g_object_unref);
}

static void end_progress(Call *call)
{
    if (call->wake) {
        g_source_destroy(call->wake);
        g_source_unref(call->wake);
    }
}

static void edit_in_thread(GTask *task, gpointer self, gpointer data, GCancellable *cancellable)
{
    Call *call = data;
    GError *error = NULL;
    call->edit.progress = note_progress;
    call->edit.progress_data = call;
    sw_mapper_edit(self, &call->edit, &call->outcome, &error);
    end_progress(call);
    return_outcome(task, error);
}

void sw_mapper_edit_async(SwMapper *self, const SwEdit *edit, GAsyncReadyCallback callback,
                          gpointer data)
{
    Call call = {.edit = *edit, .progress = edit->progress, .progress_data = edit->progress_data};
    call.edit.ids = g_memdup2(edit->ids, edit->n_ids * sizeof *edit->ids);
    call.edit.ground = g_memdup2(edit->ground, 3 * sizeof *edit->ground);
    call.edit.control_points =
        g_memdup2(edit->control_points, edit->n_control_points * sizeof *edit->control_points);
    call.edit.problems = g_memdup2(edit->problems, edit->n_problems * sizeof *edit->problems);
    call.edit.crs = g_strdup(edit->crs);
    call.edit.gnss_stream = g_strdup(edit->gnss_stream);
    call.edit.antenna = g_memdup2(edit->antenna, sizeof *edit->antenna);
    GTask *task = new_task(self, call, edit->cancellable, callback, data);
    begin_progress(task);
    sw_mapper_queue(self, task, edit_in_thread);
}

gboolean sw_mapper_edit_finish(SwMapper *self, GAsyncResult *result, SwEditOutcome *outcome,
                               GError **error)
{
    if (!sw_mapper_finish(self, result, error))
        return FALSE;
    Call *call = g_task_get_task_data(G_TASK(result));
    *outcome = call->outcome;
    call->outcome = (SwEditOutcome){0};
    return TRUE;
}

static void join_in_thread(GTask *task, gpointer self, gpointer data, GCancellable *cancellable)
{
    if (g_task_return_error_if_cancelled(task))
        return;
    Call *call = data;
    GError *error = NULL;
    sw_mapper_join(self, &call->join, &call->edit.loop, &error);
    return_outcome(task, error);
}

void sw_mapper_join_async(SwMapper *self, const SwJoin *join, GCancellable *cancellable,
                          GAsyncReadyCallback callback, gpointer data)
{
    g_autoptr(GTask) task = new_task(self, (Call){.join = *join}, cancellable, callback, data);
    g_task_set_check_cancellable(task, TRUE);
    g_task_run_in_thread(task, join_in_thread);
}

gboolean sw_mapper_join_finish(SwMapper *self, GAsyncResult *result, SwEdge *loop, GError **error)
{
    if (!sw_mapper_finish(self, result, error))
        return FALSE;
    const Call *call = g_task_get_task_data(G_TASK(result));
    *loop = call->edit.loop;
    return TRUE;
}

static void close_in_thread(GTask *task, gpointer self, gpointer data, GCancellable *cancellable)
{
    GError *error = NULL;
    sw_mapper_close(self, &error);
    return_outcome(task, error);
}

void sw_mapper_close_async(SwMapper *self, GAsyncReadyCallback callback, gpointer data)
{
    sw_mapper_announce_closing(self);
    sw_mapper_queue(self, new_task(self, (Call){0}, NULL, callback, data), close_in_thread);
}

gboolean sw_mapper_finish(SwMapper *self, GAsyncResult *result, GError **error)
{
    g_return_val_if_fail(g_task_is_valid(result, self), FALSE);
    return g_task_propagate_boolean(G_TASK(result), error);
}

static void export_in_thread(GTask *task, gpointer self, gpointer data, GCancellable *cancellable)
{
    Call *call = data;
    GError *error = NULL;
    sw_mapper_export(self, call->path, &call->options, note_progress, call, &call->written,
                     cancellable, &error);
    end_progress(call);
    return_outcome(task, error);
}

void sw_mapper_export_async(SwMapper *self, const char *path, const SwExportOptions *options,
                            SwExportProgressFunc progress, GCancellable *cancellable,
                            GAsyncReadyCallback callback, gpointer data)
{
    Call arguments = {
        .path = g_strdup(path), .options = *options, .progress = progress, .progress_data = data};
    arguments.options.recording = arguments.recording_path = g_strdup(options->recording);
    g_autoptr(GTask) task = new_task(self, arguments, cancellable, callback, data);
    begin_progress(task);
    g_task_run_in_thread(task, export_in_thread);
}

gboolean sw_mapper_export_finish(SwMapper *self, GAsyncResult *result, SwExportSize *written,
                                 GError **error)
{
    if (!sw_mapper_finish(self, result, error))
        return FALSE;
    const Call *call = g_task_get_task_data(G_TASK(result));
    if (written)
        *written = call->written;
    return TRUE;
}

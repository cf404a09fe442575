#include "mapper/mapper-private.h"

#include "base/error.h"
#include "base/i18n.h"
#include "mapper/loop-closure.h"
#include "mapper/pipeline.h"
#include "mapper/wake.h"

struct _SwMapper {
    GObject parent_instance;
    SwProject *project;
    SwBackEnd *back_end;
    SwControl *control;
    GSource *wake;
    GThreadPool *commands;

    /* Held while a run is being started or the project closed. */
    GMutex run_mutex;
    char *recording_path;
    char *poses;         /* where their file is now, if the user has said */
    GThread *run_thread; /* of the latest run, until it is joined */
    gboolean closed;
};

G_DEFINE_FINAL_TYPE(SwMapper, sw_mapper, G_TYPE_OBJECT)

static guint changed_signal;

typedef struct {
    SwMapper *mapper; /* not a reference: closing waits for the run */
    SwPipeline *pipeline;
} Run;

typedef struct {
    GTask *task;
    GTaskThreadFunc work;
} Command;

/* Through a weak reference, since the last strong one may be dropped on any thread. */
static gboolean emit_changed(gpointer weak)
{
    g_autoptr(SwMapper) self = g_weak_ref_get(weak);
    if (self)
        g_signal_emit(self, changed_signal, 0);
    return G_SOURCE_CONTINUE;
}

static void free_weak_ref(gpointer weak)
{
    g_weak_ref_clear(weak);
    g_free(weak);
}

static void run_command(gpointer data, gpointer unused)
{
    g_autofree Command *command = data;
    g_autoptr(GTask) task = command->task;
    command->work(task, g_task_get_source_object(task), g_task_get_task_data(task), NULL);
}

void sw_mapper_queue(SwMapper *self, GTask *task, GTaskThreadFunc work)
{
    Command *command = g_new(Command, 1);
    *command = (Command){task, work};
    g_thread_pool_push(self->commands, command, NULL);
}

static void sw_mapper_finalize(GObject *object)
{
    SwMapper *self = SW_MAPPER(object);
    sw_mapper_close(self, NULL);
    /* No command is left, as each holds a reference; but this may be the pool's own thread. */
    g_thread_pool_free(self->commands, FALSE, FALSE);
    g_source_destroy(self->wake);
    g_source_unref(self->wake);
    sw_control_free(self->control);
    sw_back_end_free(self->back_end);
    sw_project_free(self->project);
    g_mutex_clear(&self->run_mutex);
    g_free(self->recording_path);
    g_free(self->poses);
    G_OBJECT_CLASS(sw_mapper_parent_class)->finalize(object);
}

static void sw_mapper_class_init(SwMapperClass *class)
{
    G_OBJECT_CLASS(class)->finalize = sw_mapper_finalize;
    changed_signal = g_signal_new("changed", SW_TYPE_MAPPER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 0);
}

static void sw_mapper_init(SwMapper *self)
{
    self->commands = g_thread_pool_new(run_command, NULL, 1, FALSE, NULL);
    g_mutex_init(&self->run_mutex);
}

/* Takes the project. */
static SwMapper *new_mapper(GMainContext *context, SwProject *project)
{
    SwMapper *self = g_object_new(SW_TYPE_MAPPER, NULL);
    GWeakRef *weak = g_new(GWeakRef, 1);
    g_weak_ref_init(weak, self);
    self->wake = sw_wake_source_new(context, emit_changed, weak, free_weak_ref);
    self->control = sw_control_new(self->wake);
    self->project = project;
    self->back_end = sw_back_end_new(project);
    self->recording_path = g_strdup(sw_project_get_source(project)->path);
    return self;
}

static gpointer run_pipeline(gpointer data)
{
    g_autofree Run *run = data;
    GError *error = NULL;
    sw_pipeline_run(run->pipeline, run->mapper->back_end, run->mapper->control, &error);
    sw_pipeline_free(run->pipeline);
    sw_control_end(run->mapper->control, error);
    return NULL;
}

static void join_run(SwMapper *self)
{
    if (self->run_thread)
        g_thread_join(g_steal_pointer(&self->run_thread));
}

/* Takes the pipeline. */
static void start_run(SwMapper *self, SwPipeline *pipeline)
{
    join_run(self);
    Run *run = g_new(Run, 1);
    *run = (Run){self, pipeline};
    sw_control_start(self->control, sw_project_get_progress(self->project));
    self->run_thread = g_thread_new("sw-back-end", run_pipeline, run);
}

SwMapper *sw_mapper_create_in(GMainContext *context, const char *recording_path,
                              const char *project_path, const SwSettings *settings, gboolean force,
                              GError **error)
{
    g_autoptr(SwPipeline) pipeline = sw_pipeline_new(recording_path, settings, error);
    if (!pipeline)
        return NULL;
    const SwRecordingInfo *info = sw_pipeline_get_info(pipeline);
    SwProjectSource source = {recording_path, info->fingerprint, info->format, info->sensor,
                              *settings};
    SwProject *project = sw_project_create(project_path, &source, force, error);
    if (!project)
        return NULL;
    SwMapper *self = new_mapper(context, project);
    start_run(self, g_steal_pointer(&pipeline));
    return self;
}

SwMapper *sw_mapper_open_in(GMainContext *context, const char *project_path, GError **error)
{
    SwProject *project = sw_project_open(project_path, error);
    return project ? new_mapper(context, project) : NULL;
}

SwMapper *sw_mapper_create(const char *recording_path, const char *project_path,
                           const SwSettings *settings, gboolean force, GError **error)
{
    return sw_mapper_create_in(g_main_context_get_thread_default(), recording_path, project_path,
                               settings, force, error);
}

SwMapper *sw_mapper_open(const char *project_path, GError **error)
{
    return sw_mapper_open_in(g_main_context_get_thread_default(), project_path, error);
}

static SwPipeline *reopen_recording(SwMapper *self, const char *path, const SwSettings *settings,
                                    GError **error)
{
    const SwProjectSource *source = sw_project_get_source(self->project);
    g_autoptr(SwPipeline) pipeline = sw_pipeline_new(path, settings, error);
    if (!pipeline)
        return NULL;
    if (!g_str_equal(sw_pipeline_get_info(pipeline)->fingerprint, source->fingerprint)) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                _("this is not the recording that the project was made from, or it has changed"));
        return NULL;
    }
    return g_steal_pointer(&pipeline);
}

void sw_mapper_locate_poses(SwMapper *self, const char *path)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->run_mutex);
    g_free(self->poses);
    self->poses = g_strdup(path);
}

gboolean sw_mapper_resume(SwMapper *self, const char *recording_path, int threads, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->run_mutex);
    if (self->closed)
        return sw_fail(error, SW_ERROR_IO, sw_project_get_path(self->project),
                       _("the project has been closed"));
    if (sw_control_is_active(self->control))
        return TRUE;
    gboolean finished = sw_project_get_progress(self->project) == 1;
    if (finished && !recording_path)
        return TRUE;

    g_autofree char *path =
        g_canonicalize_filename(recording_path ? recording_path : self->recording_path, NULL);
    SwSettings settings = sw_project_source_move(sw_project_get_source(self->project), path);
    settings.threads = threads;
    if (self->poses)
        g_strlcpy(settings.poses, self->poses, sizeof settings.poses);
    g_autoptr(SwPipeline) pipeline = reopen_recording(self, path, &settings, error);
    if (!pipeline || finished)
        return pipeline != NULL;
    if (!sw_project_check_writable(self->project, error))
        return FALSE;
    if (!g_str_equal(path, self->recording_path) || self->poses) {
        if (!sw_back_end_relocate(self->back_end, path, settings.poses, error))
            return FALSE;
        g_free(self->recording_path);
        self->recording_path = g_steal_pointer(&path);
    }
    start_run(self, g_steal_pointer(&pipeline));
    return TRUE;
}

void sw_mapper_set_paused(SwMapper *self, gboolean paused)
{
    sw_control_set_paused(self->control, paused);
}

void sw_mapper_stop(SwMapper *self)
{
    sw_control_stop(self->control);
}

gboolean sw_mapper_wait(SwMapper *self, GError **error)
{
    return sw_control_wait_for_end(self->control, error);
}

void sw_mapper_announce_closing(SwMapper *self)
{
    sw_back_end_announce_closing(self->back_end);
    sw_control_stop(self->control);
}

gboolean sw_mapper_close(SwMapper *self, GError **error)
{
    sw_back_end_announce_closing(self->back_end);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->run_mutex);
    self->closed = TRUE;
    sw_control_stop(self->control);
    join_run(self);
    return sw_back_end_close(self->back_end, error);
}

SwSnapshot *sw_mapper_get_snapshot(SwMapper *self)
{
    /* In this order, a snapshot that says that the run is over has all that the run stored. */
    SwSnapshot *snapshot = g_atomic_rc_box_new0(SwSnapshot);
    sw_control_describe(self->control, snapshot);
    double stored = sw_project_get_progress(self->project);
    snapshot->map = sw_project_get_map(self->project);
    snapshot->warnings = sw_project_get_warnings(self->project);
    snapshot->notes = sw_project_get_notes(self->project);
    snapshot->read_only = !sw_project_check_writable(self->project, NULL);

    gboolean active = sw_mapper_state_is_active(snapshot->state);
    snapshot->progress = active ? MAX(snapshot->progress, stored) : stored;
    if (snapshot->state == SW_MAPPER_STOPPED && stored == 1)
        snapshot->state = SW_MAPPER_FINISHED;
    return snapshot;
}

SwProject *sw_mapper_get_project(SwMapper *self)
{
    return self->project;
}

/* NULL for an edit that can be made while mapping. */
static const char *explain_wait(SwEditKind kind)
{
    if (kind == SW_EDIT_FIND)
        return _("loops can be searched for again once the mapping has ended");
    if (kind == SW_EDIT_REFINE)
        return _("the map can be refined once the mapping has ended");
    return kind == SW_EDIT_USE_GNSS ? _("the map can be placed by GNSS once the mapping has ended")
                                    : NULL;
}

gboolean sw_mapper_edit(SwMapper *self, const SwEdit *edit, SwEditOutcome *outcome, GError **error)
{
    const char *refusal = explain_wait(edit->kind);
    if (refusal && sw_control_is_active(self->control))
        return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(self->project), "%s", refusal);
    if (!sw_back_end_edit(self->back_end, edit, outcome, error))
        return FALSE;
    sw_control_announce(self->control);
    return TRUE;
}

gboolean sw_mapper_join(SwMapper *self, const SwJoin *join, SwEdge *loop, GError **error)
{
    return sw_loop_closure_join(self->project, join, loop, error);
}

gboolean sw_mapper_export(SwMapper *self, const char *path, const SwExportOptions *options,
                          SwExportProgressFunc progress, gpointer progress_data,
                          SwExportSize *written, GCancellable *cancellable, GError **error)
{
    return sw_export(self->project, path, options, progress, progress_data, written, cancellable,
                     error);
}

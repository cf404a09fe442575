#include "refinement/job.h"

#include "base/parallel.h"
#include "base/sort.h"

#define MOST_THREADS 8 /* each holds a piece in memory */

#define CELLS_PER_SCENE 8
#define LEAST_CELL 0.5 /* metres; in a smaller one, a sensor's noise hides the plane */
#define MOST_CELL 3

typedef struct {
    const SwRefinementJob *job;
    SwStage stage;
    SwTaskFunc run;
    gpointer data;
    guint count;

    GMutex mutex;
    guint done;
    GError *error; /* the first */
} Tasks;

void sw_refinement_job_report(const SwRefinementJob *job, SwStage stage, double share)
{
    if (job->progress)
        job->progress(stage.to - (1 - share) * (stage.to - stage.from), job->data);
}

static gboolean has_failed(Tasks *tasks)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tasks->mutex);
    return tasks->error != NULL;
}

static void run_task(guint task, gpointer data)
{
    Tasks *tasks = data;
    if (has_failed(tasks))
        return;
    g_autoptr(GError) error = NULL;
    gboolean succeeded = tasks->run(task, tasks->data, &error);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tasks->mutex);
    if (succeeded)
        sw_refinement_job_report(tasks->job, tasks->stage, ++tasks->done / (double)tasks->count);
    else if (!tasks->error)
        tasks->error = g_steal_pointer(&error);
}

gboolean sw_refinement_job_run(const SwRefinementJob *job, SwStage stage, guint count,
                               SwTaskFunc run, gpointer data, GError **error)
{
    int threads = job->threads > 0 ? job->threads : (int)g_get_num_processors();
    Tasks tasks = {job, stage, run, data, count};
    g_mutex_init(&tasks.mutex);
    sw_parallel_for(MIN(threads, MOST_THREADS), count, run_task, &tasks);
    g_mutex_clear(&tasks.mutex);
    if (!tasks.error)
        return TRUE;
    g_propagate_error(error, tasks.error);
    return FALSE;
}

double sw_refinement_job_cell(const SwRefinementJob *job, const int *ids, guint count)
{
    g_autofree double *sizes = g_new(double, count);
    for (guint i = 0; i < count; i++)
        sizes[i] = job->keyframes[ids[i]]->scene_size;
    sw_sort_doubles(sizes, count);
    return CLAMP(sizes[count / 2] / CELLS_PER_SCENE, LEAST_CELL, MOST_CELL);
}

#include "base/parallel.h"

/* Counted by reference, since a pooled thread may wake only after the caller has returned. */
typedef struct {
    SwChunkFunc run;
    gpointer data;
    GMutex mutex;
    GCond finished;
    guint next, done, count;
} Job;

static void clear_job(gpointer data)
{
    Job *job = data;
    g_mutex_clear(&job->mutex);
    g_cond_clear(&job->finished);
}

static void take_chunks(Job *job)
{
    g_mutex_lock(&job->mutex);
    while (job->next < job->count) {
        guint chunk = job->next++;
        g_mutex_unlock(&job->mutex);
        job->run(chunk, job->data);
        g_mutex_lock(&job->mutex);
        if (++job->done == job->count)
            g_cond_signal(&job->finished);
    }
    g_mutex_unlock(&job->mutex);
}

static void help(gpointer job, gpointer unused)
{
    take_chunks(job);
    g_atomic_rc_box_release_full(job, clear_job);
}

static gpointer create_pool(gpointer unused)
{
    return g_thread_pool_new(help, NULL, (int)g_get_num_processors(), FALSE, NULL);
}

void sw_parallel_for(int threads, guint count, SwChunkFunc run, gpointer data)
{
    static GOnce pool = G_ONCE_INIT;
    guint workers = MIN(count, threads > 0 ? (guint)threads : g_get_num_processors());

    Job *job = g_atomic_rc_box_new(Job);
    *job = (Job){.run = run, .data = data, .count = count};
    g_mutex_init(&job->mutex);
    g_cond_init(&job->finished);
    for (guint i = 1; i < workers; i++)
        g_thread_pool_push(g_once(&pool, create_pool, NULL), g_atomic_rc_box_acquire(job), NULL);
    take_chunks(job);

    g_mutex_lock(&job->mutex);
    while (job->done < count)
        g_cond_wait(&job->finished, &job->mutex);
    g_mutex_unlock(&job->mutex);
    g_atomic_rc_box_release_full(job, clear_job);
}

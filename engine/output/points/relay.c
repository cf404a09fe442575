#include "output/points/relay.h"

#include "base/parallel.h"

typedef struct {
    const SwRelay *relay;
    guint n_items;

    GMutex begin_mutex;
    guint next;

    GMutex mutex;
    GCond turned;
    guint turn; /* the item that may end */
    GError *error;
} Run;

/* FALSE if no item is left. Otherwise the caller owes the item its turn, even after a failure. */
static gboolean begin_item(Run *run, guint lane, guint *item, GError **error)
{
    const SwRelay *relay = run->relay;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&run->begin_mutex);
    if (run->next == run->n_items)
        return FALSE;
    *item = run->next++;
    if (!g_cancellable_set_error_if_cancelled(relay->cancellable, error) && relay->begin)
        relay->begin(*item, lane, relay->data, error);
    return TRUE;
}

static gboolean end_item(Run *run, guint lane, guint item, GError *failure)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&run->mutex);
    while (run->turn != item)
        g_cond_wait(&run->turned, &run->mutex);
    if (run->error)
        g_clear_error(&failure);
    else if (failure)
        run->error = failure;
    else if (run->relay->end)
        run->relay->end(item, lane, run->relay->data, &run->error);
    run->turn++;
    g_cond_broadcast(&run->turned);
    return !run->error;
}

static void run_lane(guint lane, gpointer data)
{
    Run *run = data;
    guint item;
    GError *failure = NULL;
    while (begin_item(run, lane, &item, &failure)) {
        if (!failure)
            run->relay->work(item, lane, run->relay->data, &failure);
        if (!end_item(run, lane, item, g_steal_pointer(&failure)))
            return;
    }
}

gboolean sw_relay_run(const SwRelay *relay, guint n_items, GError **error)
{
    Run run = {relay, n_items};
    g_mutex_init(&run.begin_mutex);
    g_mutex_init(&run.mutex);
    g_cond_init(&run.turned);
    guint threads = relay->threads > 0 ? (guint)relay->threads : g_get_num_processors();
    guint lanes = MIN(threads, SW_RELAY_MAX_LANES);
    sw_parallel_for((int)lanes, lanes, run_lane, &run);
    g_mutex_clear(&run.begin_mutex);
    g_mutex_clear(&run.mutex);
    g_cond_clear(&run.turned);
    if (run.error)
        g_propagate_error(error, run.error);
    return !run.error;
}

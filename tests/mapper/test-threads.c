/* Everything at once, while mapping. It is meant for ThreadSanitizer, but must hold without. */
#include "mapper/mapper-async.h"
#include "ride.h"

#define PESTS 3
#define ROUNDS 40

typedef struct {
    SwMapper *mapper;
    char *export_path;
    int n_pests; /* atomic: those still at work */
    int n_added; /* atomic: loops whose adding was confirmed */
    guint n_pending, n_signals;
} Storm;

static SwEdit loop_to_add(const SwMap *map)
{
    SwEdit edit = {SW_EDIT_ADD, .loop = map->edges[0]};
    edit.loop.information = sw_information_from_deviations(1, 1);
    return edit;
}

static void read_all(SwMapper *mapper, const SwMap *map)
{
    g_auto(SwCloud) cloud = {0};
    int last = (int)map->n_keyframes - 1;
    g_assert_true(sw_project_load_cloud(sw_mapper_get_project(mapper), last, &cloud, NULL));
    g_assert_cmpuint(cloud.count, ==, map->keyframes[last].n_points);
    g_autoptr(GArray) path = sw_map_compute_path(map);
    g_assert_cmpint(path->len, ==, map->n_scans);
}

static void pester_once(Storm *storm, guint choice)
{
    SwMapper *mapper = storm->mapper;
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    SwEdit edit = loop_to_add(snapshot->map);
    const int step = 1;
    read_all(mapper, snapshot->map);
    switch (choice) {
    case 0:
        sw_mapper_set_paused(mapper, TRUE);
        g_usleep(1000);
        sw_mapper_set_paused(mapper, FALSE);
        break;
    case 1:
        sw_mapper_stop(mapper);
        g_usleep(5000);
        break;
    case 2:
        g_assert_true(sw_mapper_edit(mapper, &edit, NULL, NULL));
        g_atomic_int_inc(&storm->n_added);
        break;
    case 3:
        g_assert_true(
            sw_mapper_edit(mapper, &(SwEdit){SW_EDIT_DISABLE_STEP, &step, 1}, NULL, NULL));
        g_assert_true(sw_mapper_edit(mapper, &(SwEdit){SW_EDIT_ENABLE_STEP, &step, 1}, NULL, NULL));
        break;
    default:
        g_assert_true(sw_mapper_resume(mapper, NULL, 3, NULL));
        g_usleep(10000);
    }
}

static gpointer pester(gpointer data)
{
    static int seed;
    Storm *storm = data;
    SwRandom random = {g_atomic_int_add(&seed, 1)};
    for (int round = 0; round < ROUNDS; round++)
        pester_once(storm, sw_random_index(&random, 8));
    g_atomic_int_add(&storm->n_pests, -1);
    g_main_context_wakeup(NULL);
    return NULL;
}

static void count_edit(GObject *mapper, GAsyncResult *result, gpointer data)
{
    Storm *storm = data;
    g_auto(SwEditOutcome) outcome = {0};
    if (sw_mapper_edit_finish(SW_MAPPER(mapper), result, &outcome, NULL) &&
        g_str_has_prefix(outcome.name ? outcome.name : "", "Add"))
        g_atomic_int_inc(&storm->n_added);
    storm->n_pending--;
}

static void count_call(GObject *mapper, GAsyncResult *result, gpointer data)
{
    Storm *storm = data;
    g_autoptr(GError) error = NULL;
    if (!sw_mapper_finish(SW_MAPPER(mapper), result, &error) && error->code != SW_ERROR_FAILED)
        g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    storm->n_pending--;
}

static void check_share(double share, gpointer data)
{
    g_assert_true(share >= 0 && share <= 1);
}

/* What a window does. */
static void call_and_cancel(SwMapper *mapper, gpointer data)
{
    Storm *storm = data;
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    if (storm->n_pending > 0 || g_atomic_int_get(&storm->n_pests) == 0)
        return;
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    SwExportOptions options = sw_export_options_default();
    SwEdit edit = loop_to_add(snapshot->map);
    SwEdit search = {SW_EDIT_FIND, .progress = check_share, .cancellable = cancellable};
    storm->n_pending += 4;
    sw_mapper_edit_async(mapper, &edit, count_edit, storm);
    sw_mapper_edit_async(mapper, &search, count_edit, storm);
    sw_mapper_join_async(mapper, &(SwJoin){0, 1}, cancellable, count_call, storm);
    sw_mapper_export_async(mapper, storm->export_path, &options, check_share, cancellable,
                           count_call, storm);
    g_usleep(2000);
    if (storm->n_signals++ % 4 != 0)
        g_cancellable_cancel(cancellable);
}

static void test_storm(void)
{
    const guint scans = 150;
    g_autofree char *recording = ride_write("ride", scans);
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autofree char *export_path = sw_test_path("map.ply");
    g_autoptr(SwMapper) mapper = ride_start(recording, path, 3);
    for (guint n_edges = 0; n_edges == 0; g_main_context_iteration(NULL, n_edges == 0)) {
        g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
        g_assert_no_error(snapshot->error);
        n_edges = snapshot->map->n_edges;
    }

    Storm storm = {mapper, export_path, PESTS};
    g_signal_connect(mapper, "changed", G_CALLBACK(call_and_cancel), &storm);
    GThread *pests[PESTS];
    for (int i = 0; i < PESTS; i++)
        pests[i] = g_thread_new("pest", pester, &storm);
    while (g_atomic_int_get(&storm.n_pests) > 0 || storm.n_pending > 0)
        g_main_context_iteration(NULL, TRUE);
    for (int i = 0; i < PESTS; i++)
        g_thread_join(pests[i]);

    g_assert_true(sw_mapper_wait(mapper, NULL) && sw_mapper_resume(mapper, NULL, 3, NULL));
    g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
    g_assert_cmpint(snapshot->map->n_scans, ==, scans);
    int n_manual = 0;
    for (guint i = 0; i < snapshot->map->n_loops; i++)
        n_manual += snapshot->map->loops[i].origin == SW_EDGE_MANUAL;
    g_assert_cmpint(n_manual, ==, storm.n_added);
    g_assert_cmpuint(storm.n_signals, >, 0);
    g_assert_true(sw_mapper_close(mapper, NULL));
}

#ifdef __SANITIZE_THREAD__
/* Under a mutex of its own, which guards nothing. */
static gpointer count_carelessly(gpointer count)
{
    static GMutex mutexes[2];
    static int next;
    g_usleep(10000);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker =
        g_mutex_locker_new(&mutexes[__atomic_fetch_add(&next, 1, __ATOMIC_RELAXED)]);
    ++*(int *)count;
    return NULL;
}

static void test_sees_a_race(void)
{
    if (g_test_subprocess()) {
        int count = 0;
        GThread *other = g_thread_new("careless", count_carelessly, &count);
        count_carelessly(&count);
        g_thread_join(other);
        return;
    }
    g_test_trap_subprocess(NULL, 0, G_TEST_SUBPROCESS_DEFAULT);
    g_test_trap_assert_failed();
    g_test_trap_assert_stderr("*data race*count_carelessly*");
}
#endif

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/threads/storm", test_storm);
#ifdef __SANITIZE_THREAD__
    g_test_add_func("/threads/sees-a-race", test_sees_a_race);
#endif
    return g_test_run();
}

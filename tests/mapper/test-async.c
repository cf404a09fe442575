/* The mapper as a window uses it. */
#include "mapper/mapper-async.h"
#include "ride.h"

typedef struct {
    GThread *thread;
    GAsyncResult *result;
    SwSnapshot *snapshot;
    double share;
} Window;

static void keep_result(GObject *source, GAsyncResult *result, gpointer data)
{
    Window *window = data;
    g_assert_true(g_thread_self() == window->thread);
    window->result = g_object_ref(result);
}

static GAsyncResult *await(Window *window)
{
    while (!window->result)
        g_main_context_iteration(NULL, TRUE);
    return g_steal_pointer(&window->result);
}

static void await_success(Window *window, SwMapper *mapper)
{
    g_autoptr(GAsyncResult) result = await(window);
    g_autoptr(GError) error = NULL;
    sw_mapper_finish(mapper, result, &error);
    g_assert_no_error(error);
}

static void show_snapshot(SwMapper *mapper, gpointer data)
{
    Window *window = data;
    g_assert_true(g_thread_self() == window->thread);
    g_autoptr(SwSnapshot) old = window->snapshot;
    window->snapshot = sw_mapper_get_snapshot(mapper);
    const SwMap *map = window->snapshot->map;
    g_assert_cmpfloat(window->snapshot->progress, >=, old->progress);
    g_assert_cmpuint(map->revision, >=, old->map->revision);
    g_auto(SwCloud) cloud = {0};
    for (guint id = old->map->n_keyframes; id < map->n_keyframes; id++) {
        g_assert_true(sw_project_load_cloud(sw_mapper_get_project(mapper), (int)id, &cloud, NULL));
        g_assert_cmpuint(cloud.count, ==, map->keyframes[id].n_points);
    }
}

static void show_share(double share, gpointer data)
{
    Window *window = data;
    g_assert_true(g_thread_self() == window->thread);
    g_assert_null(window->result);
    g_assert_cmpfloat(share, >=, window->share);
    window->share = share;
}

static void check_export(Window *window, SwMapper *mapper)
{
    g_autofree char *path = sw_test_path("map.ply");
    SwExportOptions options = sw_export_options_default();
    options.keep_moving = TRUE;
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    sw_mapper_export_async(mapper, path, &options, NULL, cancellable, keep_result, window);
    g_autoptr(GAsyncResult) cancelled = await(window);
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_mapper_export_finish(mapper, cancelled, NULL, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    g_assert_false(g_file_test(path, G_FILE_TEST_EXISTS));

    gint64 least = window->snapshot->map->n_points;
    sw_mapper_export_async(mapper, path, &options, show_share, NULL, keep_result, window);
    g_autoptr(GAsyncResult) result = await(window);
    SwExportSize written;
    g_assert_true(sw_mapper_export_finish(mapper, result, &written, NULL));
    g_assert_cmpint(written.count, >=, least);
}

static void test_work_while_mapping(void)
{
    g_autofree char *recording = ride_write("ride", RIDE_SCANS);
    g_autofree char *path = sw_test_path("map.scanweave");
    Window window = {g_thread_self()};
    SwSettings settings = sw_settings_default();
    sw_mapper_create_async(recording, path, &settings, FALSE, NULL, keep_result, &window);
    g_autoptr(GAsyncResult) created = await(&window);
    g_autoptr(SwMapper) mapper = sw_mapper_new_finish(created, NULL);
    window.snapshot = sw_mapper_get_snapshot(mapper);
    g_signal_connect(mapper, "changed", G_CALLBACK(show_snapshot), &window);

    while (window.snapshot->map->n_keyframes < 3)
        g_main_context_iteration(NULL, TRUE);
    check_export(&window, mapper);
    while (!ride_find_loop(window.snapshot->map)) {
        g_assert_true(sw_mapper_state_is_active(window.snapshot->state));
        g_main_context_iteration(NULL, TRUE);
    }

    /* Only this order leaves the loop rejected. */
    int id = ride_find_loop(window.snapshot->map)->id;
    sw_mapper_edit_async(mapper, &(SwEdit){SW_EDIT_REJECT, &id, 1}, NULL, NULL);
    sw_mapper_edit_async(mapper, &(SwEdit){SW_EDIT_UNDO}, NULL, NULL);
    sw_mapper_edit_async(mapper, &(SwEdit){SW_EDIT_REDO}, keep_result, &window);
    await_success(&window, mapper);
    while (window.snapshot->state != SW_MAPPER_FINISHED) {
        g_assert_no_error(window.snapshot->error);
        g_main_context_iteration(NULL, TRUE);
    }
    sw_mapper_close_async(mapper, keep_result, &window);
    await_success(&window, mapper);
    g_signal_handlers_disconnect_by_data(mapper, &window);
    sw_snapshot_unref(window.snapshot);

    sw_mapper_open_async(path, NULL, keep_result, &window);
    g_autoptr(GAsyncResult) opened = await(&window);
    g_autoptr(SwMapper) reopened = sw_mapper_new_finish(opened, NULL);
    g_autoptr(SwSnapshot) snapshot = ride_wait(reopened, SW_MAPPER_FINISHED);
    const SwEdge *loop = sw_map_find_edge(snapshot->map, id);
    g_assert_true(loop->state == SW_EDGE_REJECTED && loop->decided_by == SW_DECIDED_BY_PERSON);
    g_assert_false(snapshot->read_only);
}

static void test_dropped_while_mapping(void)
{
    g_autofree char *recording = ride_write("ride", 100);
    g_autofree char *path = sw_test_path("map.scanweave");
    SwMapper *dropped = ride_start(recording, path, 0);
    sw_mapper_set_paused(dropped, TRUE);
    g_object_unref(dropped);
    g_assert_false(g_main_context_pending(NULL));

    Window window = {g_thread_self()};
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_cancellable_cancel(cancellable);
    sw_mapper_open_async(path, cancellable, keep_result, &window);
    g_autoptr(GAsyncResult) cancelled = await(&window);
    g_autoptr(GError) error = NULL;
    g_assert_null(sw_mapper_new_finish(cancelled, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);

    g_autoptr(SwMapper) mapper = sw_mapper_open(path, NULL);
    sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_STOPPED));
    sw_mapper_resume_async(mapper, NULL, 0, keep_result, &window);
    await_success(&window, mapper);
    sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_FINISHED));
    g_assert_true(sw_mapper_close(mapper, NULL));
}

static gboolean animate(gpointer frames)
{
    return ++*(guint *)frames > 0;
}

static void count_signal(SwMapper *mapper, gpointer signals)
{
    ++*(guint *)signals;
}

/* GTK draws at this priority, and always has another frame to draw while it animates. */
static void test_beside_an_animation(void)
{
    g_autofree char *recording = ride_write("ride", 20);
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(SwMapper) mapper = ride_start(recording, path, 0);
    guint frames = 0;
    guint signals = 0;
    guint animation = g_idle_add_full(G_PRIORITY_HIGH_IDLE + 20, animate, &frames, NULL);
    g_signal_connect(mapper, "changed", G_CALLBACK(count_signal), &signals);
    sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_FINISHED));
    g_main_context_iteration(NULL, FALSE);
    g_assert_cmpuint(signals, ==, 1);
    g_main_context_iteration(NULL, FALSE);
    g_assert_cmpuint(frames, ==, 1);
    g_source_remove(animation);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/async/work-while-mapping", test_work_while_mapping);
    g_test_add_func("/async/dropped-while-mapping", test_dropped_while_mapping);
    g_test_add_func("/async/beside-an-animation", test_beside_an_animation);
    return g_test_run();
}

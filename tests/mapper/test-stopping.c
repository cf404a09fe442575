/* Runs that stop at chosen keyframes, which are fed to the back end without a tracker. */
#include "mapper/back-end.h"
#include "ride.h"

static SwProject *create_like(SwProject *tracked, const char *name)
{
    g_autofree char *path = sw_test_path(name);
    SwProjectSource source = *sw_project_get_source(tracked);
    source.settings.ground = SW_GROUND_ON;
    return sw_project_create(path, &source, FALSE, NULL);
}

/* Ends the recording if that has fewer than `count` keyframes, and else stops. */
static SwMap *run(SwProject *project, SwProject *tracked, guint count)
{
    g_autoptr(SwMap) map = sw_project_get_map(tracked);
    g_autoptr(GPtrArray) no_warnings = g_ptr_array_new();
    g_auto(SwCloud) cloud = {0};
    SwBackEnd *back_end = sw_back_end_new(project);
    g_assert_true(sw_back_end_begin_run(back_end, &sw_project_get_source(project)->settings, NULL));
    for (guint id = 0; id < MIN(count, map->n_keyframes); id++) {
        SwKeyframe keyframe = *map->keyframes[id].keyframe;
        keyframe.cloud = &cloud;
        g_assert_true(sw_project_load_cloud(tracked, (int)id, &cloud, NULL));
        g_assert_true(sw_back_end_take(back_end, &(SwParcel){&keyframe, no_warnings, 0.5}, NULL));
    }
    if (count > map->n_keyframes)
        g_assert_true(sw_back_end_take(back_end, &(SwParcel){NULL, no_warnings, 1}, NULL));
    g_assert_true(sw_back_end_end_run(back_end, NULL));
    sw_back_end_free(back_end);
    return sw_project_get_map(project);
}

static void assert_same(const SwMap *a, const SwMap *b)
{
    g_assert_cmpuint(a->n_keyframes, ==, b->n_keyframes);
    g_assert_cmpuint(a->n_edges, ==, b->n_edges);
    for (guint id = 0; id < a->n_keyframes; id++)
        g_assert_true(
            sw_poses_equal(a->keyframes[id].map_from_keyframe, b->keyframes[id].map_from_keyframe));
    for (guint i = 0; i < a->n_edges; i++) {
        g_assert_true(sw_poses_equal(a->edges[i].from_from_to, b->edges[i].from_from_to));
        g_assert_cmpfloat(a->edges[i].shift, ==, b->edges[i].shift);
    }
}

static void check_undo(SwProject *tracked, guint count)
{
    g_autoptr(SwProject) project = create_like(tracked, "edited.scanweave");
    g_autoptr(SwMap) stopped = run(project, tracked, count);
    SwBackEnd *back_end = sw_back_end_new(project);
    g_assert_true(
        sw_back_end_edit(back_end, &(SwEdit){SW_EDIT_DISABLE_STEP, &(int){3}, 1}, NULL, NULL));
    g_assert_true(sw_back_end_edit(back_end, &(SwEdit){SW_EDIT_UNDO}, NULL, NULL));
    sw_back_end_free(back_end);
    g_autoptr(SwMap) undone = sw_project_get_map(project);
    assert_same(undone, stopped);

    /* Mapping goes on from the poses of an edit. */
    g_autoptr(SwMap) longer = run(project, tracked, G_MAXUINT);
    g_assert_nonnull(ride_find_loop(longer));
}

static void check_resume(SwProject *tracked, guint count)
{
    g_autoptr(SwProject) unbroken = create_like(tracked, "unbroken.scanweave");
    g_autoptr(SwMap) expected = run(unbroken, tracked, G_MAXUINT);
    g_assert_nonnull(ride_find_loop(expected));

    g_autoptr(SwProject) project = create_like(tracked, "resumed.scanweave");
    g_autoptr(SwMap) stopped = run(project, tracked, count);
    g_autoptr(SwMap) not_caught_up = run(project, tracked, count / 2);
    assert_same(not_caught_up, stopped);
    sw_map_unref(run(project, tracked, ride_find_loop(expected)->to + 1));
    sw_project_free(project);

    g_autofree char *path = sw_test_path("resumed.scanweave");
    project = sw_project_open(path, NULL);
    g_autoptr(SwMap) finished = run(project, tracked, G_MAXUINT);
    assert_same(finished, expected);
}

static void test_stopped_run_is_solved(void)
{
    g_autofree char *scans = ride_write("ride", RIDE_SCANS);
    g_autofree char *path = sw_test_path("tracked.scanweave");
    g_autoptr(SwMapper) mapper = ride_start(scans, path, 1);
    g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
    check_undo(sw_mapper_get_project(mapper), snapshot->map->n_keyframes / 2);
    check_resume(sw_mapper_get_project(mapper), snapshot->map->n_keyframes / 2);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/stopping/solved", test_stopped_run_is_solved);
    return g_test_run();
}

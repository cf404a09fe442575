#include "survey.h"

static SwEdge join_from(Survey *survey, SwPose guess, gboolean refine)
{
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    SwEdge loop;
    g_assert_true(sw_loop_finder_join_from(finder, keyframe_at(survey, 17), keyframe_at(survey, 3),
                                           guess, refine, survey->poses, survey->edges, &loop,
                                           NULL));
    return loop;
}

static void test_join(Survey *survey, gconstpointer data)
{
    record_street(survey, sw_quat_from_euler(0.2, -0.3, 0));
    survey->settings.loops = SW_LOOPS_OFF;
    g_array_unref(map(survey, &(Fault){10, {70, -50, 9, 0.5, 0.4, 1.9}, 50}));
    SwEdge loop;
    g_assert_true(join(survey, 4, 17, &loop, NULL));
    sw_assert_pose_near(loop.from_from_to, true_pose(survey, 4, 17), 0.002, 1e-4);

    SwPose truth = true_pose(survey, 17, 3);
    SwPose rough = sw_pose_retract(truth, (double[6]){1.5, -1.5, 0.5, 0, 0, 0.1});
    sw_assert_pose_near(join_from(survey, rough, TRUE).from_from_to, sw_pose_inverse(truth), 0.002,
                        1e-4);
    g_assert_cmpfloat(join_from(survey, truth, FALSE).overlap, >, 0.6);
    loop = join_from(survey, rough, FALSE);
    sw_assert_pose_near(loop.from_from_to, sw_pose_inverse(rough), 1e-9, 1e-9);
    g_assert_cmpfloat(loop.overlap, <, 0.3);
    rough.translation.z = 500;
    g_assert_cmpfloat(join_from(survey, rough, FALSE).overlap, ==, 0);
}

static void assert_join_fails(Survey *survey, int first, int second, SwErrorCode code)
{
    SwEdge loop;
    g_autoptr(GError) error = NULL;
    g_assert_false(join(survey, first, second, &loop, &error));
    g_assert_error(error, SW_ERROR, (int)code);
}

static void test_no_match(Survey *survey, gconstpointer data)
{
    record(survey, sw_simulate_street(), 100, 15);
    SwSimulation *field = sw_simulation_new();
    sw_world_add_ground(field->world, 50);
    sw_simulation_add_waypoint(field, 0, sw_vec3(0, 0, 1.8), 0);
    sw_simulation_add_waypoint(field, 3, sw_vec3(4, 0, 1.8), 0);
    record(survey, field, 10, 15);
    keyframe_at(survey, 3)->cloud->count = 0;
    survey->settings.loops = SW_LOOPS_OFF;
    g_array_unref(map(survey, &(Fault){.at = 1, .metres = 5}));

    assert_join_fails(survey, 0, 2, SW_ERROR_FAILED); /* a street and a field */
    assert_join_fails(survey, 1, 2, SW_ERROR_FAILED); /* only the ground in common */
    assert_join_fails(survey, 2, 3, SW_ERROR_FAILED); /* no points */
    assert_join_fails(survey, 1, 1, SW_ERROR_ARGUMENT);
    survey->unreadable = TRUE;
    assert_join_fails(survey, 0, 1, SW_ERROR_DAMAGED);
}

static void test_corridor(Survey *survey, gconstpointer data)
{
    record(survey, sw_simulate_corridor(FALSE), 10, 5);
    survey->settings.loops = SW_LOOPS_OFF;
    g_array_unref(map(survey, &(Fault){0}));
    SwEdge loop;
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    g_assert_true(sw_loop_finder_join_from(finder, keyframe_at(survey, 4), keyframe_at(survey, 5),
                                           true_pose(survey, 4, 5), TRUE, survey->poses,
                                           survey->edges, &loop, NULL));
    g_assert_cmpint(loop.doubt, ==, SW_DOUBT_WEAK_DIRECTION);
    g_assert_nonnull(sw_doubt_describe(loop.doubt));
    g_assert_cmpfloat(loop.information.m[0][0], <, loop.information.m[1][1] / 3);
}

/* Sparse views that lie 10 m apart share few cells, and the steps between them are poor guesses. */
static void test_bridge(Survey *survey, gconstpointer data)
{
    record(survey, sw_simulate_street(), 3, 15);
    survey->settings.loops = SW_LOOPS_OFF;
    g_array_unref(map(survey, &(Fault){1, {0.4, 0.2}, 15, 40}));
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    for (int from = 0; from < 28; from += 4)
        g_assert_true(sw_loop_finder_bridge(finder, keyframe_at(survey, from),
                                            keyframe_at(survey, from + 4), survey->poses,
                                            survey->edges, found, NULL));
    g_assert_cmpuint(found->len, >=, 6);
    for (guint i = 0; i < found->len; i++) {
        const SwEdge *loop = &g_array_index(found, SwEdge, i);
        sw_assert_pose_near(loop->from_from_to, true_pose(survey, loop->from, loop->to), 0.008,
                            5e-4);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    add("/joining/join", test_join);
    add("/joining/no-match", test_no_match);
    add("/joining/corridor", test_corridor);
    add("/joining/bridge", test_bridge);
    return g_test_run();
}

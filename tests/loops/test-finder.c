#include "survey.h"

static const Fault SMALL_FAULT = {10, {0.5, -0.4, 0.2, 0.01, -0.01, 0.03}, 0.5};
static const Fault LARGE_FAULT = {10, {0, 30, 0, 0, 0, 10 * SW_DEGREE}, 15};

static void test_any_mounting(Survey *survey, gconstpointer data)
{
    const SwQuat mountings[] = {SW_QUAT_IDENTITY, sw_quat_from_euler(G_PI, 0.3, 1),
                                sw_quat_from_euler(0.3, 0.6, 0)};
    for (gsize i = 0; i < G_N_ELEMENTS(mountings); i++) {
        g_ptr_array_set_size(survey->keyframes, 0);
        record_street(survey, mountings[i]);
        g_autoptr(GArray) loops = map(survey, &SMALL_FAULT);
        g_assert_cmpuint(check_accepted(survey, loops, 0.002), ==, 2);
        g_assert_cmpuint(loops->len, ==, 2);
        g_assert_cmpfloat(g_array_index(loops, SwEdge, 0).shift, >, 0.3);
        sw_assert_pose_near(g_array_index(survey->poses, SwPose, 19),
                            keyframe_at(survey, 19)->odometry_from_keyframe, 0.002, 1e-4);
    }
}

/* The map is so far off that no position leads to the first visit, and the way back is reversed. */
static void test_large_drift(Survey *survey, gconstpointer data)
{
    const SwQuat mountings[] = {SW_QUAT_IDENTITY, sw_quat_from_euler(0.3, 0.6, 0)};
    for (gsize i = 0; i < G_N_ELEMENTS(mountings); i++) {
        g_ptr_array_set_size(survey->keyframes, 0);
        record_street(survey, mountings[i]);
        g_autoptr(GArray) loops = map(survey, &LARGE_FAULT);
        g_assert_cmpuint(check_accepted(survey, loops, 0.002), ==, 2);
        g_assert_cmpfloat(g_array_index(loops, SwEdge, 0).shift, >, 24);
        sw_assert_pose_near(g_array_index(survey->poses, SwPose, 19),
                            keyframe_at(survey, 19)->odometry_from_keyframe, 0.002, 1e-4);
    }
}

static void test_narrow_sensor(Survey *survey, gconstpointer data)
{
    SwSimulation *village = sw_simulate_village();
    village->sensor = sw_simulated_solid_state(70 * SW_DEGREE, 8000);
    record(survey, village, 10, 15);
    g_autoptr(GArray) loops = map(survey, &(Fault){20, {30, 0, 0, 0, 0, 10 * SW_DEGREE}, 15});
    g_assert_cmpuint(check_accepted(survey, loops, 0.002), ==, 2);
    g_assert_cmpfloat(g_array_index(loops, SwEdge, 0).shift, >, 24);
}

/* A project mapped without loops has no descriptors, and all its keyframes from the start. */
static void test_search_again(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);

    g_autoptr(GArray) live = map(survey, &LARGE_FAULT);
    survey->settings.loops = SW_LOOPS_OFF;
    g_array_unref(map(survey, &LARGE_FAULT));

    survey->settings.loops = SW_LOOPS_AUTO;
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    g_autoptr(GBytes) damaged = g_bytes_new_static("not a descriptor", 12);
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    for (guint id = 0; id < survey->keyframes->len && found->len == 0; id++) {
        sw_loop_finder_remember(finder, keyframe_at(survey, id), id % 2 ? damaged : NULL);
        g_assert_true(sw_loop_finder_search(finder, keyframe_at(survey, id), survey->poses,
                                            survey->edges, found, NULL));
    }
    g_assert_cmpuint(found->len, ==, 1);
    sw_assert_pose_near(g_array_index(found, SwEdge, 0).from_from_to,
                        g_array_index(live, SwEdge, 0).from_from_to, 1e-12, 1e-12);
}

static void test_asks_the_graph(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    Fault fault = {10, {0, 0, 3}, 3};
    g_autoptr(GArray) owned_up = map(survey, &fault);
    g_assert_cmpuint(check_accepted(survey, owned_up, 0.002), ==, 2);

    fault.metres = 0.005;
    g_autoptr(GArray) denied = map(survey, &fault);
    g_assert_cmpuint(denied->len, ==, 1);
    const SwEdge *loop = &g_array_index(denied, SwEdge, 0);
    g_assert_cmpint(loop->state, ==, SW_EDGE_PROPOSED);
    g_assert_cmpint(loop->doubt, ==, SW_DOUBT_BENDS_PATH);
    g_assert_cmpfloat_with_epsilon(loop->shift, 3, 0.05);
}

/* The map is far off, though every step claims to be sure. Only a person can tell which is right.
 */
static void test_silent_slip(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    Fault fault = LARGE_FAULT;
    fault.metres = STEP_METRES;
    g_autoptr(GArray) loops = map(survey, &fault);
    g_assert_cmpuint(loops->len, ==, 1);
    const SwEdge *loop = &g_array_index(loops, SwEdge, 0);
    g_assert_cmpint(loop->doubt, ==, SW_DOUBT_BENDS_PATH);
    sw_assert_pose_near(loop->from_from_to, true_pose(survey, loop->from, loop->to), 0.002, 1e-4);
}

static void test_person_decides(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    survey->settings.loops = SW_LOOPS_OFF;
    g_autoptr(GArray) none = map(survey, &SMALL_FAULT);
    g_assert_cmpuint(none->len, ==, 0);

    survey->settings.loops = SW_LOOPS_REVIEW;
    g_autoptr(GArray) loops = map(survey, &SMALL_FAULT);
    g_assert_cmpuint(loops->len, ==, 1);
    g_assert_cmpint(g_array_index(loops, SwEdge, 0).state, ==, SW_EDGE_PROPOSED);

    /* Searching again does not bring a rejected loop back, nor its neighbours. */
    for (guint i = 0; i < survey->edges->len; i++)
        if (g_array_index(survey->edges, SwEdge, i).kind == SW_EDGE_LOOP)
            g_array_index(survey->edges, SwEdge, i).state = SW_EDGE_REJECTED;
    survey->settings.loops = SW_LOOPS_AUTO;
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    for (guint id = 0; id < survey->keyframes->len; id++)
        g_assert_true(sw_loop_finder_search(finder, keyframe_at(survey, id), survey->poses,
                                            survey->edges, none, NULL));
    g_assert_cmpuint(none->len, ==, 0);

    SwEdge loop;
    g_assert_true(join(survey, 17, 3, &loop, NULL));
    sw_assert_pose_near(loop.from_from_to, true_pose(survey, 3, 17), 0.002, 1e-4);
    g_assert_cmpint(loop.origin, ==, SW_EDGE_MANUAL);
    g_assert_cmpint(loop.decided_by, ==, SW_DECIDED_BY_PERSON);
}

/* Puts a keyframe of a second recording, which went the same way, before each of the first. */
static void interleave(Survey *survey)
{
    g_autoptr(GPtrArray) alone = survey->keyframes;
    survey->keyframes = g_ptr_array_new_with_free_func((GDestroyNotify)sw_keyframe_free);
    for (int id = 0; id < 2 * (int)alone->len; id++) {
        const SwKeyframe *original = alone->pdata[id / 2];
        SwKeyframe *copy = add_keyframe(survey, original->time, original->odometry_from_keyframe,
                                        original->scene_size);
        copy->recording = SW_FIRST_RECORDING + (id % 2 == 0);
        copy->predecessor = MAX(id - 2, SW_NO_KEYFRAME);
        sw_cloud_copy(copy->cloud, original->cloud);
    }
}

/* Loops are found by position after the first fault, and by appearance after the second. */
static void test_interleaved(Survey *survey, gconstpointer data)
{
    Fault faults[] = {SMALL_FAULT, LARGE_FAULT};
    record_street(survey, SW_QUAT_IDENTITY);
    GArray *alone[] = {map(survey, &faults[0]), map(survey, &faults[1])};
    interleave(survey);
    for (gsize i = 0; i < G_N_ELEMENTS(faults); i++) {
        faults[i].at = 2 * faults[i].at + 1;
        g_autoptr(GArray) loops = map(survey, &faults[i]);
        guint count = 0;
        for (guint j = 0; j < loops->len; j++) {
            const SwEdge *loop = &g_array_index(loops, SwEdge, j);
            int recording = keyframe_at(survey, loop->to)->recording;
            g_assert_cmpint(keyframe_at(survey, loop->from)->recording, ==, recording);
            if (recording != SW_FIRST_RECORDING)
                continue;
            g_assert_cmpuint(count, <, alone[i]->len);
            const SwEdge *same = &g_array_index(alone[i], SwEdge, count++);
            g_assert_cmpint(loop->from / 2, ==, same->from);
            g_assert_cmpint(loop->to / 2, ==, same->to);
            g_assert_cmpint(loop->state, ==, same->state);
            sw_assert_pose_near(loop->from_from_to, same->from_from_to, 1e-6, 1e-6);
        }
        g_assert_cmpuint(count, ==, alone[i]->len);
        g_assert_cmpuint(count, >, 0);
        g_array_unref(alone[i]);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    add("/finder/any-mounting", test_any_mounting);
    add("/finder/large-drift", test_large_drift);
    add("/finder/narrow-sensor", test_narrow_sensor);
    add("/finder/search-again", test_search_again);
    add("/finder/asks-the-graph", test_asks_the_graph);
    add("/finder/silent-slip", test_silent_slip);
    add("/finder/person-decides", test_person_decides);
    add("/finder/interleaved", test_interleaved);
    return g_test_run();
}

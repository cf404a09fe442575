/* Keyframes are simulated at their true poses, and the drift between them is added here. */
#include "base/error.h"
#include "base/thinner.h"
#include "demo/scenes.h"
#include "graph/constraint.h"
#include "graph/graph.h"
#include "loops/loop-finder.h"
#include "loops/place.h"
#include "support/support.h"

#define SCANS_PER_KEYFRAME 3
#define STEP_METRES 0.005
#define STEP_RADIANS (STEP_METRES / 15)

typedef struct {
    SwSettings settings;
    GPtrArray *keyframes; /* their `odometry_from_keyframe` is the truth */
    GArray *poses, *edges;
    gboolean unreadable;
} Survey;

static void set_up(Survey *survey, gconstpointer data)
{
    survey->settings = sw_settings_default();
    survey->keyframes = g_ptr_array_new_with_free_func((GDestroyNotify)sw_keyframe_free);
    survey->poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    survey->edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
}

static void tear_down(Survey *survey, gconstpointer data)
{
    g_ptr_array_unref(survey->keyframes);
    g_array_unref(survey->poses);
    g_array_unref(survey->edges);
}

static SwKeyframe *keyframe_at(const Survey *survey, guint id)
{
    return survey->keyframes->pdata[id];
}

static SwPose true_pose(const Survey *survey, int from, int to)
{
    return sw_pose_between(keyframe_at(survey, from)->odometry_from_keyframe,
                           keyframe_at(survey, to)->odometry_from_keyframe);
}

static void add_scan(SwKeyframe *keyframe, const SwSimulation *simulation, guint index,
                     SwVoxelTable *seen)
{
    g_auto(SwScan) scan = {0};
    sw_simulation_scan(simulation, index, &scan);
    SwPose keyframe_from_world = sw_pose_inverse(keyframe->odometry_from_keyframe);
    for (guint i = 0; i < scan.cloud.count; i++) {
        SwPose sensor = sw_simulation_pose(simulation, scan.time + scan.cloud.time[i]);
        SwVec3 point = sw_pose_apply(sensor, sw_cloud_position(&scan.cloud, i));
        sw_cloud_set_position(&scan.cloud, i, sw_pose_apply(keyframe_from_world, point));
    }
    sw_cloud_thin(keyframe->cloud, &scan.cloud, keyframe->voxel, seen);
}

/* Adds a keyframe every `stride` scans, and frees the simulation. */
static void record(Survey *survey, SwSimulation *simulation, guint stride, double scene_size)
{
    for (guint i = 0; i + stride <= sw_simulation_count_scans(simulation); i += stride) {
        SwKeyframe *keyframe = sw_keyframe_new();
        keyframe->id = (int)survey->keyframes->len;
        keyframe->predecessor = keyframe->id - 1;
        keyframe->time = i * simulation->sensor.period;
        keyframe->odometry_from_keyframe = sw_simulation_pose(simulation, keyframe->time);
        keyframe->scene_size = scene_size;
        keyframe->voxel = scene_size / 100;
        keyframe->cloud = sw_cloud_new();
        g_auto(SwVoxelTable) seen = {0};
        for (guint j = 0; j < SCANS_PER_KEYFRAME; j++)
            add_scan(keyframe, simulation, i + j * stride / SCANS_PER_KEYFRAME, &seen);
        g_ptr_array_add(survey->keyframes, keyframe);
    }
    sw_simulation_free(simulation);
}

/* The street there and back, on a sensor mounted this way. The turn is keyframes 9 to 10. */
static void record_street(Survey *survey, SwQuat mounting)
{
    for (int back = 0; back < 2; back++) {
        SwSimulation *street = sw_simulate_street();
        SwVec3 ends[] = {sw_simulation_pose(street, 0).translation,
                         sw_simulation_pose(street, 5).translation};
        g_array_set_size(street->waypoints, 0);
        sw_simulation_add_waypoint(street, 0, sw_vec3_add(ends[back], sw_vec3(0, back, 0)),
                                   back * G_PI);
        sw_simulation_add_waypoint(street, 5, ends[!back], back * G_PI);
        street->carrier_from_sensor = mounting;
        street->seed += back;
        record(survey, street, 5, 15);
    }
}

static SwCloud *load(int keyframe, gpointer data, GError **error)
{
    const Survey *survey = data;
    if (survey->unreadable) {
        sw_fail(error, SW_ERROR_DAMAGED, "project", "no cloud");
        return NULL;
    }
    SwCloud *cloud = sw_cloud_new();
    sw_cloud_append_moved(cloud, keyframe_at(survey, keyframe)->cloud, SW_POSE_IDENTITY);
    return cloud;
}

/* The step to keyframe `at` is wrong by `slip`, and claims this deviation. */
typedef struct {
    int at;
    double slip[6], metres;
} Fault;

static const Fault SMALL_FAULT = {10, {0.5, -0.4, 0.2, 0.01, -0.01, 0.03}, 0.5};

static void add_odometry(Survey *survey, int id, const Fault *fault)
{
    SwPose pose = keyframe_at(survey, 0)->odometry_from_keyframe;
    if (id > 0) {
        SwEdge edge = sw_edge_from_odometry(keyframe_at(survey, id - 1)->odometry_from_keyframe,
                                            keyframe_at(survey, id));
        double metres = id == fault->at ? fault->metres : STEP_METRES;
        edge.information = sw_information_from_deviations(metres, metres / 15);
        if (id == fault->at)
            edge.from_from_to = sw_pose_retract(edge.from_from_to, fault->slip);
        g_array_append_val(survey->edges, edge);
        pose = sw_pose_compose(g_array_index(survey->poses, SwPose, id - 1), edge.from_from_to);
    }
    g_array_append_val(survey->poses, pose);
}

/* Maps from the start, and returns the loops. */
static GArray *map(Survey *survey, const Fault *fault)
{
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    GArray *loops = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    g_array_set_size(survey->poses, 0);
    g_array_set_size(survey->edges, 0);
    for (int id = 0; id < (int)survey->keyframes->len; id++) {
        add_odometry(survey, id, fault);
        g_auto(SwPlace) place = sw_place_describe(&survey->settings, keyframe_at(survey, id));
        sw_loop_finder_remember(finder, keyframe_at(survey, id), place.descriptor);
        guint known = loops->len;
        g_assert_true(sw_loop_finder_search(finder, keyframe_at(survey, id), survey->poses,
                                            survey->edges, loops, NULL));
        for (guint i = known; i < loops->len; i++)
            g_array_append_val(survey->edges, g_array_index(loops, SwEdge, i));
        if (loops->len > known)
            g_assert_true(sw_graph_update(&(SwGraph){survey->poses, survey->edges}, NULL));
    }
    return loops;
}

static gboolean join(Survey *survey, int first, int second, SwEdge *loop, GError **error)
{
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    return sw_loop_finder_join(finder, keyframe_at(survey, first), keyframe_at(survey, second),
                               survey->poses, survey->edges, loop, error);
}

/* Accepted loops are right, to within what their information claims, and claim no more of a turn
 * than the steps that made their submaps. Returns their number. */
static guint check_accepted(const Survey *survey, const GArray *loops, double metres)
{
    guint accepted = 0;
    for (guint i = 0; i < loops->len; i++) {
        const SwEdge *loop = &g_array_index(loops, SwEdge, i);
        if (loop->state != SW_EDGE_ACCEPTED)
            continue;
        SwPose truth = true_pose(survey, loop->from, loop->to);
        double error[6];
        sw_pose_error(loop->from_from_to, truth, error);
        sw_assert_pose_near(loop->from_from_to, truth, metres, 0.2 * SW_DEGREE);
        g_assert_cmpfloat(sw_mat6_quadratic(&loop->information, error), <, 30);
        for (int axis = 3; axis < 6; axis++)
            g_assert_cmpfloat(loop->information.m[axis][axis], <, pow(STEP_RADIANS, -2));
        accepted++;
    }
    return accepted;
}

static void test_any_mounting(Survey *survey, gconstpointer data)
{
    const SwQuat mountings[] = {SW_QUAT_IDENTITY, sw_quat_from_euler(G_PI, 0.3, 1),
                                sw_quat_from_euler(0.3, 0.6, 0)};
    for (gsize i = 0; i < G_N_ELEMENTS(mountings); i++) {
        g_ptr_array_set_size(survey->keyframes, 0);
        record_street(survey, mountings[i]);
        g_autoptr(GArray) loops = map(survey, &SMALL_FAULT);
        g_assert_cmpuint(check_accepted(survey, loops, 0.02), >=, 1);
        g_assert_cmpuint(loops->len, <=, 3);
        g_assert_cmpfloat(g_array_index(loops, SwEdge, 0).shift, >, 0.3);
        sw_assert_pose_near(g_array_index(survey->poses, SwPose, 19),
                            keyframe_at(survey, 19)->odometry_from_keyframe, 0.03, 0.003);
    }
}

/* The map is so far off that no position leads to the first visit, and the way back is reversed. */
static void test_large_drift(Survey *survey, gconstpointer data)
{
    const SwQuat mountings[] = {SW_QUAT_IDENTITY, sw_quat_from_euler(0.3, 0.6, 0)};
    for (gsize i = 0; i < G_N_ELEMENTS(mountings); i++) {
        g_ptr_array_set_size(survey->keyframes, 0);
        record_street(survey, mountings[i]);
        g_autoptr(GArray) loops = map(survey, &(Fault){10, {0, 30, 0, 0, 0, 10 * SW_DEGREE}, 15});
        g_assert_cmpuint(check_accepted(survey, loops, 0.02), >=, 1);
        g_assert_cmpfloat(g_array_index(loops, SwEdge, 0).shift, >, 24);
        sw_assert_pose_near(g_array_index(survey->poses, SwPose, 19),
                            keyframe_at(survey, 19)->odometry_from_keyframe, 0.03, 0.003);
    }
}

/* The same street at a quarter of its size passes for a building. */
static void test_adrift_indoors(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    for (guint id = 0; id < survey->keyframes->len; id++) {
        SwKeyframe *keyframe = keyframe_at(survey, id);
        SwVec3 *place = &keyframe->odometry_from_keyframe.translation;
        *place = sw_vec3_scale(*place, 0.25);
        keyframe->scene_size /= 4;
        keyframe->voxel /= 4;
        for (guint i = 0; i < keyframe->cloud->count; i++)
            sw_cloud_set_position(keyframe->cloud, i,
                                  sw_vec3_scale(sw_cloud_position(keyframe->cloud, i), 0.25));
    }
    g_autoptr(GArray) near = map(survey, &(Fault){10, {0, 0.5}, 5});
    g_assert_cmpuint(check_accepted(survey, near, 0.02), >=, 1);
    g_autoptr(GArray) far = map(survey, &(Fault){10, {0, 7.5}, 5});
    g_assert_cmpuint(check_accepted(survey, far, 0.02), ==, 0);
    g_assert_cmpuint(far->len, >=, 1);
    g_assert_cmpint(g_array_index(far, SwEdge, 0).doubt, ==, SW_DOUBT_LOOKALIKE);
}

static void test_narrow_sensor(Survey *survey, gconstpointer data)
{
    SwSimulation *village = sw_simulate_village();
    village->sensor = sw_simulated_solid_state(70 * SW_DEGREE, 8000);
    record(survey, village, 10, 15);
    g_autoptr(GArray) loops = map(survey, &(Fault){20, {30, 0, 0, 0, 0, 10 * SW_DEGREE}, 15});
    g_assert_cmpuint(check_accepted(survey, loops, 0.03), >=, 1);
    g_assert_cmpfloat(g_array_index(loops, SwEdge, 0).shift, >, 24);
}

/* A project mapped without loops has no descriptors, and all its keyframes from the start. */
static void test_search_again(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    Fault fault = {10, {0, 30, 0, 0, 0, 10 * SW_DEGREE}, 15};
    g_autoptr(GArray) live = map(survey, &fault);
    survey->settings.loops = SW_LOOPS_OFF;
    g_array_unref(map(survey, &fault));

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
    sw_assert_pose_near(loop.from_from_to, true_pose(survey, 4, 17), 0.02, 0.002);

    SwPose truth = true_pose(survey, 17, 3);
    SwPose rough = sw_pose_retract(truth, (double[6]){1.5, -1.5, 0.5, 0, 0, 0.1});
    sw_assert_pose_near(join_from(survey, rough, TRUE).from_from_to, sw_pose_inverse(truth), 0.02,
                        0.002);
    g_assert_cmpfloat(join_from(survey, truth, FALSE).overlap, >, 0.6);
    loop = join_from(survey, rough, FALSE);
    sw_assert_pose_near(loop.from_from_to, sw_pose_inverse(rough), 1e-9, 1e-9);
    g_assert_cmpfloat(loop.overlap, <, 0.3);
    rough.translation.z = 500;
    g_assert_cmpfloat(join_from(survey, rough, FALSE).overlap, ==, 0);
}

static void test_asks_the_graph(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    Fault fault = {10, {0, 0, 3}, 3};
    g_autoptr(GArray) owned_up = map(survey, &fault);
    g_assert_cmpuint(check_accepted(survey, owned_up, 0.02), >=, 1);

    fault.metres = 0.005;
    g_autoptr(GArray) denied = map(survey, &fault);
    g_assert_cmpuint(denied->len, ==, 1);
    const SwEdge *loop = &g_array_index(denied, SwEdge, 0);
    g_assert_cmpint(loop->state, ==, SW_EDGE_PROPOSED);
    g_assert_cmpint(loop->doubt, ==, SW_DOUBT_BENDS_PATH);
    g_assert_cmpfloat_with_epsilon(loop->shift, 3, 0.05);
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
    sw_assert_pose_near(loop.from_from_to, true_pose(survey, 3, 17), 0.02, 0.002);
    g_assert_cmpint(loop.origin, ==, SW_EDGE_MANUAL);
    g_assert_cmpint(loop.decided_by, ==, SW_DECIDED_BY_PERSON);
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

/* Twins match as well as any true loop, so that only the graph can tell them apart. */
static void check_twins(Survey *survey, SwSimulation *simulation, double seconds_apart)
{
    record(survey, simulation, 5, 3);
    g_autoptr(GArray) loops = map(survey, &(Fault){0});
    check_accepted(survey, loops, 0.02);

    SwEdge loop;
    int first = 6, twin = first + (int)(2 * seconds_apart);
    g_array_index(survey->poses, SwPose, twin) = g_array_index(survey->poses, SwPose, first);
    g_assert_true(join(survey, first, twin, &loop, NULL));
    g_assert_cmpfloat(loop.overlap, >, 0.7);
    g_assert_cmpint(loop.doubt, ==, SW_DOUBT_BENDS_PATH);
}

static void test_twin_rooms(Survey *survey, gconstpointer data)
{
    check_twins(survey, sw_simulate_twin_rooms(), 18);
}

static void test_twin_storeys(Survey *survey, gconstpointer data)
{
    check_twins(survey, sw_simulate_twin_storeys(), 16);

    /* Not even where the path is so unsure that drift could explain a storey. */
    g_autoptr(GArray) loops = map(survey, &(Fault){.at = 31, .metres = 2});
    check_accepted(survey, loops, 0.02);
    guint doubted = 0;
    for (guint i = 0; i < loops->len; i++)
        doubted += g_array_index(loops, SwEdge, i).doubt == SW_DOUBT_OTHER_STOREY;
    g_assert_cmpuint(doubted, >, 0);
}

static void add(const char *path, void (*test)(Survey *, gconstpointer))
{
    g_test_add(path, Survey, NULL, set_up, test, tear_down);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    add("/finder/any-mounting", test_any_mounting);
    add("/finder/large-drift", test_large_drift);
    add("/finder/adrift-indoors", test_adrift_indoors);
    add("/finder/narrow-sensor", test_narrow_sensor);
    add("/finder/search-again", test_search_again);
    add("/finder/join", test_join);
    add("/finder/asks-the-graph", test_asks_the_graph);
    add("/finder/person-decides", test_person_decides);
    add("/finder/no-match", test_no_match);
    add("/finder/corridor", test_corridor);
    add("/finder/twin-rooms", test_twin_rooms);
    add("/finder/twin-storeys", test_twin_storeys);
    return g_test_run();
}

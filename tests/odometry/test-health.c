/* No wrong step is called good: with faults injected into a method that knows the truth, and with
 * every real method on input that misleads it. */
#include "demo/scenes.h"
#include "odometry/front-end.h"
#include "odometry/odometry.h"
#include "support/support.h"

#define MOST_SCANS 64

typedef struct {
    SwSweep sweeps[MOST_SCANS]; /* odometry_from_sensor */
    SwPose truth[MOST_SCANS];
    gboolean has_points[MOST_SCANS], is_loose[MOST_SCANS];
    guint count, health[SW_HEALTH_COUNT], loose_steps;
} Path;

static void take_keyframe(Path *path, SwKeyframe *keyframe)
{
    path->is_loose[path->count] = sw_keyframe_step_is_loose(keyframe);
    path->loose_steps += path->is_loose[path->count];
    for (guint i = 0; i < keyframe->sweeps->len; i++, path->count++) {
        const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
        path->sweeps[path->count] = sw_sweep_move(sweep, keyframe->odometry_from_keyframe);
        path->health[sweep->health]++;
        for (guint k = 0; k < keyframe->cloud->count; k++)
            path->has_points[path->count] |=
                keyframe->cloud->time[k] == (float)(sweep->time - keyframe->time);
    }
    sw_keyframe_free(keyframe);
}

static double miss(const Path *path, guint from, guint to)
{
    SwPose found = sw_pose_between(sw_sweep_pose_at(&path->sweeps[from], 0),
                                   sw_sweep_pose_at(&path->sweeps[to], 0));
    return sw_vec3_distance(found.translation,
                            sw_pose_between(path->truth[from], path->truth[to]).translation);
}

static SwSimulation *new_street(void)
{
    SwSimulation *simulation = sw_simulate_street();
    simulation->sensor = sw_simulated_spinner(32, 600);
    return simulation;
}

/* Metres along the street by which the scripted method errs at a time. */
typedef double (*Fault)(double time);

typedef struct {
    const SwSimulation *simulation;
    Fault fault; /* until it is made to forget its map */
    gboolean has_forgotten;
} Script;

static SwEstimate align_by_script(gpointer state, SwTrackedScan *tracked,
                                  const SwPrediction *prediction)
{
    const Script *script = state;
    const SwPreparedScan *scan = &tracked->scan;
    tracked->sweep = (SwSweep){scan->index, scan->time, SW_HEALTH_GOOD, scan->begin, scan->end, 2};
    for (int i = 0; i < 2; i++) {
        double time = scan->time + (i ? scan->end : scan->begin);
        SwPose pose = sw_simulation_pose(script->simulation, time);
        pose.translation.x += script->has_forgotten ? 0 : script->fault(time);
        tracked->sweep.knots[i] = sw_pose_between(sw_simulation_pose(script->simulation, 0), pose);
    }
    return (SwEstimate){SW_SOLVE_CONVERGED, 1};
}

/* It takes the first scan as it takes all others, whatever the initialisation found. */
static void seed_by_script(gpointer state, SwTrackedScan *tracked)
{
    if (!((Script *)state)->has_forgotten && tracked->scan.index == 0)
        align_by_script(state, tracked, NULL);
}

static void keep_no_map(gpointer state, SwTrackedScan *tracked)
{
}

static void forget_fault(gpointer state)
{
    ((Script *)state)->has_forgotten = TRUE;
}

static void follow_script(Fault fault, gboolean may_search, Path *path)
{
    const SwMethodClass class = {.align = align_by_script,
                                 .accept = keep_no_map,
                                 .seed = seed_by_script,
                                 .forget = forget_fault,
                                 .is_fixed = !may_search};
    const SwSettings settings = sw_settings_default();
    g_autoptr(SwSimulation) simulation = new_street();
    g_autoptr(SwOdometry) preparer = sw_odometry_new(&settings);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    g_auto(SwScan) scan = {0};
    Script script = {simulation, fault};
    SwKeyframer *keyframer = sw_keyframer_new(&settings);
    SwFrontEnd *front_end = sw_front_end_new(&class, &script, &sw_tracker_parameters, keyframer);
    for (guint i = 0; i < 45; i++) {
        sw_simulation_scan(simulation, i, &scan);
        path->truth[i] = sw_simulation_pose(simulation, scan.time);
        g_assert_true(sw_odometry_prepare(preparer, &scan, prepared, NULL));
        sw_front_end_add(front_end, prepared);
    }
    sw_front_end_finish(front_end);
    sw_keyframer_flush(keyframer);
    for (SwKeyframe *keyframe; (keyframe = sw_keyframer_pop(keyframer));)
        take_keyframe(path, keyframe);
    g_assert_cmpuint(path->count, ==, 45);
    sw_front_end_free(front_end);
    sw_keyframer_free(keyframer);
}

/* By 20 cm a scan, which no single step shows, for 13 scans. */
static double slow_down(double time)
{
    return -2 * CLAMP(time - 2, 0, 1.3);
}

static void test_wrong_speed_is_mended(void)
{
    Path path = {0};
    follow_script(slow_down, TRUE, &path);
    g_assert_cmpuint(path.health[SW_HEALTH_RECOVERED], ==, 1);
    g_assert_cmpuint(path.loose_steps, ==, 0);
    for (guint i = 0; i < path.count; i++) {
        if (path.sweeps[i].health == SW_HEALTH_LOST)
            g_assert_false(path.has_points[i]);
        else
            g_assert_cmpfloat(miss(&path, 0, i), <, 0.15);
    }
}

static void test_wrong_speed_is_lost_without_a_search(void)
{
    Path path = {0};
    follow_script(slow_down, FALSE, &path);
    g_assert_cmpuint(path.loose_steps, ==, 1);
    for (guint i = 0; i < path.count; i++) {
        if (i <= 10 || i >= 38)
            g_assert_cmpint(path.sweeps[i].health, ==, SW_HEALTH_GOOD);
        else if (i >= 21 && i <= 30)
            g_assert_cmpint(path.sweeps[i].health, ==, SW_HEALTH_LOST);
    }
}

static double stand_still(double time)
{
    return -8 * time;
}

static void test_wrong_start_is_mended(void)
{
    Path path = {0};
    follow_script(stand_still, TRUE, &path);
    g_assert_cmpuint(path.loose_steps, ==, 0);
    g_assert_cmpfloat(miss(&path, 0, path.count - 1), <, 0.2);
    const SwSweep *first = path.sweeps;
    double swept = sw_vec3_distance(first->knots[0].translation, first->knots[1].translation);
    g_assert_cmpfloat_with_epsilon(swept, 0.8, 0.15);
}

static double misplace_one(double time)
{
    return time > 1.99999 && time < 2.09999 ? 3 : 0;
}

static void test_passing_fault(void)
{
    Path path = {0};
    follow_script(misplace_one, FALSE, &path);
    g_assert_cmpint(path.sweeps[20].health, ==, SW_HEALTH_LOST);
    g_assert_false(path.has_points[20]);
    g_assert_cmpuint(path.health[SW_HEALTH_GOOD], ==, path.count - 1);
    g_assert_cmpuint(path.loose_steps, ==, 0);
}

static SwPose stop_and_go(const SwSimulation *simulation, double time)
{
    return sw_simulation_follow_waypoints(simulation, floor(time * 10 + 1e-6) / 10);
}

typedef struct {
    SwOdometry *odometry;
    SwPreparedScan *prepared;
    SwScan scan;
    guint given;
} Run;

static Run begin_run(SwMethod method)
{
    SwSettings settings = sw_settings_default();
    settings.method = (int)method;
    return (Run){sw_odometry_new(&settings), sw_prepared_scan_new()};
}

static void feed(Run *run, SwPose truth, Path *path)
{
    run->scan.index = run->given;
    path->truth[run->given++] = truth;
    g_assert_true(sw_odometry_prepare(run->odometry, &run->scan, run->prepared, NULL));
    sw_odometry_track(run->odometry, run->prepared);
    g_clear_pointer(&run->scan.measurements, g_array_unref);
}

static void give_pose(Run *run, double time, SwPose pose)
{
    sw_measurements_add(&run->scan.measurements,
                        (SwMeasurement){time, SW_MEASUREMENT_POSE, {pose}});
}

/* A rigid scan, with a stamp that says nothing of the way. With `random`, it has a pose that is off
 * by some centimetres. */
static void feed_keyframe(Run *run, SwSimulation *simulation, guint index, SwRandom *random,
                          Path *path)
{
    sw_simulation_scan(simulation, index, &run->scan);
    SwPose truth = sw_simulation_pose(simulation, run->scan.time);
    memset(run->scan.cloud.time, 0, run->scan.cloud.count * sizeof(float));
    run->scan.has_point_times = FALSE;
    run->scan.time = run->given;
    if (random)
        give_pose(run, 0, sw_pose_compose(truth, sw_test_random_pose(random, 0.15, 0.01)));
    feed(run, truth, path);
}

static void end_run(Run *run, Path *path)
{
    sw_odometry_finish(run->odometry);
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(run->odometry));)
        take_keyframe(path, keyframe);
    g_assert_cmpuint(path->count, ==, run->given);
    sw_odometry_free(run->odometry);
    sw_prepared_scan_free(run->prepared);
    sw_scan_clear(&run->scan);
}

/* From 0.8 to 8 m apart. */
static const guint uneven[] = {0, 1, 2, 3, 12, 14, 23, 24, 25, 35, 37, 38};

static void test_uneven_keyframes(gconstpointer method)
{
    g_autoptr(SwSimulation) simulation = new_street();
    simulation->path = stop_and_go;
    Run run = begin_run(GPOINTER_TO_INT(method));
    Path path = {0};
    for (guint i = 0; i < G_N_ELEMENTS(uneven); i++)
        feed_keyframe(&run, simulation, uneven[i], NULL, &path);
    end_run(&run, &path);
    g_assert_cmpuint(path.health[SW_HEALTH_RECOVERED], >, 0);
    g_assert_cmpuint(path.loose_steps, ==, 0);
    g_assert_cmpfloat(miss(&path, 0, path.count - 1), <, 0.5);
}

static void test_given_poses_are_refined(gconstpointer method)
{
    g_autoptr(SwSimulation) simulation = new_street();
    simulation->path = stop_and_go;
    Run run = begin_run(GPOINTER_TO_INT(method));
    SwRandom random = {1};
    Path path = {0};
    for (guint i = 0; i < G_N_ELEMENTS(uneven); i++)
        feed_keyframe(&run, simulation, uneven[i], &random, &path);
    end_run(&run, &path);
    g_assert_cmpuint(path.health[SW_HEALTH_RECOVERED] + path.health[SW_HEALTH_LOST], ==, 0);
    for (guint i = 1; i < path.count; i++)
        g_assert_cmpfloat(miss(&path, i - 1, i), <, 0.1);
}

/* The rest of the recording is of another place. Its points are kept, for a loop to place. */
static void test_kidnapped(gconstpointer method)
{
    g_autoptr(SwSimulation) street = new_street();
    g_autoptr(SwSimulation) village = sw_simulate_village();
    street->path = stop_and_go;
    village->sensor = street->sensor;
    Run run = begin_run(GPOINTER_TO_INT(method));
    Path path = {0};
    for (guint i = 0; i < 26; i++)
        feed_keyframe(&run, i < 10 ? street : village, 2 * i, NULL, &path);
    end_run(&run, &path);
    g_assert_cmpint(path.sweeps[9].health, !=, SW_HEALTH_LOST);
    g_assert_cmpint(path.sweeps[10].health, ==, SW_HEALTH_LOST);
    g_assert_cmpuint(path.loose_steps, >=, 1);
    guint first = 0;
    while (!path.is_loose[first])
        first++;
    g_assert_cmpuint(first, >=, 10);
    g_assert_true(path.has_points[first]);
    g_assert_cmpfloat(miss(&path, path.count - 3, path.count - 1), <, 0.2);
}

/* Between 0.2 and 1.8 m/s. */
static SwPose dawdle(const SwSimulation *simulation, double time)
{
    return sw_simulation_follow_waypoints(simulation, time + 0.4 * (1 - cos(2 * time)));
}

static void test_given_poses_carry_through_a_corridor(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(FALSE);
    simulation->path = dawdle;
    Run run = begin_run(SW_METHOD_AUTO);
    Path path = {0};
    for (guint i = 0; i < 50; i++) {
        sw_simulation_scan(simulation, i, &run.scan);
        for (int k = 4; k >= 0; k--)
            give_pose(&run, 0.025 * k, sw_simulation_pose(simulation, run.scan.time + 0.025 * k));
        feed(&run, sw_simulation_pose(simulation, run.scan.time), &path);
    }
    end_run(&run, &path);
    for (guint i = 0; i < path.count; i++)
        g_assert_cmpfloat(miss(&path, 0, i), <, 0.1);
}

int main(int argc, char **argv)
{
    static const char *const methods[] = {"auto",       "litamin", "e-loam",
                                          "loam-livox", "agpc",    "rolo"};
    static const struct {
        const char *name;
        GTestDataFunc test;
    } for_each[] = {{"uneven-keyframes", test_uneven_keyframes},
                    {"given-poses", test_given_poses_are_refined},
                    {"kidnapped", test_kidnapped}};
    sw_test_init(&argc, &argv);
    g_test_add_func("/health/wrong-speed/mended", test_wrong_speed_is_mended);
    g_test_add_func("/health/wrong-speed/lost", test_wrong_speed_is_lost_without_a_search);
    g_test_add_func("/health/wrong-start", test_wrong_start_is_mended);
    g_test_add_func("/health/passing-fault", test_passing_fault);
    g_test_add_func("/health/given-corridor", test_given_poses_carry_through_a_corridor);
    for (guint i = 0; i < G_N_ELEMENTS(for_each); i++) {
        for (guint method = 0; method < G_N_ELEMENTS(methods); method++) {
            g_autofree char *path =
                g_strdup_printf("/health/%s/%s", for_each[i].name, methods[method]);
            g_test_add_data_func(path, GINT_TO_POINTER(method), for_each[i].test);
        }
    }
    return g_test_run();
}

/* The trial of whether times help, and what follows from it for every method. */
#include "base/error.h"
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "mapper/pipeline.h"
#include "odometry/odometry.h"
#include "odometry/timing/trial.h"
#include "support/support.h"

typedef enum {
    DESKEWED = 1,
    TIMELESS = 2,
    SHUFFLED = 4,
} Treatment;

static SwSimulation *new_street(void)
{
    SwSimulation *street = sw_simulate_street();
    street->sensor = sw_simulated_spinner(32, 600);
    street->duration = 5;
    return street;
}

static void make_scan(const SwSimulation *simulation, guint index, Treatment how, SwScan *scan)
{
    SwCloud *cloud = &scan->cloud;
    SwRandom random = {index + 1};
    sw_simulation_scan(simulation, index, scan);
    SwPose at_stamp = sw_simulation_pose(simulation, scan->time);
    for (guint i = 0; how & DESKEWED && i < cloud->count; i++) {
        SwPose then = sw_simulation_pose(simulation, scan->time + cloud->time[i]);
        sw_cloud_set_position(
            cloud, i, sw_pose_apply(sw_pose_between(at_stamp, then), sw_cloud_position(cloud, i)));
    }
    for (guint i = 1; how & SHUFFLED && i < cloud->count; i++) {
        guint other = (guint)sw_random_uniform(&random, 0, i);
        SwPoint point = sw_cloud_get(cloud, i);
        sw_cloud_set(cloud, i, sw_cloud_get(cloud, other));
        sw_cloud_set(cloud, other, point);
    }
    if (how & TIMELESS) {
        memset(cloud->time, 0, cloud->count * sizeof *cloud->time);
        scan->has_point_times = FALSE;
    }
}

static SwSettings settings_with(const char *assignment)
{
    SwSettings settings = sw_settings_default();
    g_assert_true(!assignment || sw_settings_assign(&settings, assignment, NULL));
    return settings;
}

static SwTiming hold_trial(const SwSimulation *simulation, Treatment how, const char *assignment)
{
    SwSettings settings = settings_with(assignment);
    g_autoptr(SwTimingTrial) trial = sw_timing_trial_new(&settings);
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < sw_simulation_count_scans(simulation); i++) {
        make_scan(simulation, i, how, &scan);
        if (!sw_timing_trial_offer(trial, &scan))
            break;
    }
    return sw_timing_trial_verdict(trial);
}

static void test_own_times(void)
{
    g_autoptr(SwSimulation) street = new_street();
    g_assert_cmpint(hold_trial(street, 0, NULL).source, ==, SW_TIMES_OWN);
    g_assert_cmpint(hold_trial(street, DESKEWED, NULL).source, ==, SW_TIMES_NONE);
    g_assert_cmpint(hold_trial(street, DESKEWED, "input.point_times=on").source, ==, SW_TIMES_OWN);
    g_assert_cmpint(hold_trial(street, SHUFFLED, "input.point_times=off").source, ==,
                    SW_TIMES_NONE);
}

static void assert_turn(SwTiming timing, double period)
{
    g_assert_cmpint(timing.source, ==, SW_TIMES_AZIMUTH);
    g_assert_cmpint(timing.spin.direction, ==, -1);
    g_assert_cmpfloat_with_epsilon(timing.spin.seam, 0, 0.02);
    g_assert_cmpfloat_with_epsilon(timing.period, period, 1e-6);
}

static void test_azimuth(void)
{
    g_autoptr(SwSimulation) street = new_street();
    assert_turn(hold_trial(street, TIMELESS, NULL), 0.1);
    g_assert_cmpint(hold_trial(street, TIMELESS | SHUFFLED, "input.sweep_times=on").spin.direction,
                    ==, -1);
    g_assert_cmpint(hold_trial(street, TIMELESS | DESKEWED, NULL).source, ==, SW_TIMES_OWN);
    g_assert_cmpint(hold_trial(street, TIMELESS, "input.sweep_times=off").source, ==, SW_TIMES_OWN);
    street->sensor.period = 0.2;
    assert_turn(hold_trial(street, TIMELESS, NULL), 0.2);
    street->duration = 0.4;
    assert_turn(hold_trial(street, TIMELESS | DESKEWED, "input.sweep_times=on"), 0.2);
}

/* For longer than the trial may track, and then off at 3 m/s^2. */
static SwPose wait_and_set_off(const SwSimulation *simulation, double time)
{
    SwPose pose = sw_simulation_follow_waypoints(simulation, 0);
    pose.translation.x += 1.5 * pow(MAX(time - 18, 0), 2);
    return pose;
}

static void test_looks_past_a_standstill(void)
{
    g_autoptr(SwSimulation) street = new_street();
    street->sensor = sw_simulated_spinner(32, 400);
    street->path = wait_and_set_off;
    street->duration = 24;
    g_assert_cmpint(hold_trial(street, DESKEWED, NULL).source, ==, SW_TIMES_NONE);
}

/* Every sweep, from the first, has as many knots as the timing asks for, and the path is right. */
static void assert_holds(const char *method, Treatment how, SwTiming timing, const char *note)
{
    g_autoptr(SwSimulation) street = new_street();
    SwSettings settings = settings_with(method);
    g_autoptr(SwOdometry) odometry = sw_odometry_new(&settings);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    g_auto(SwScan) scan = {0};
    sw_odometry_set_timing(odometry, timing);
    for (guint i = 0; i < 9; i++) {
        make_scan(street, i, how, &scan);
        g_assert_true(sw_odometry_prepare(odometry, &scan, prepared, NULL));
        sw_odometry_track(odometry, prepared);
    }
    sw_odometry_finish(odometry);

    SwPose found = SW_POSE_IDENTITY;
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(odometry));) {
        for (guint i = 0; i < keyframe->sweeps->len; i++) {
            const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
            g_assert_cmpint(sweep->n_knots > 1, ==, timing.source == SW_TIMES_AZIMUTH);
            g_assert_cmpint(sweep->spin.direction, ==, timing.spin.direction);
            found = sw_pose_compose(keyframe->odometry_from_keyframe, sw_sweep_pose_at(sweep, 0));
        }
        sw_keyframe_free(keyframe);
    }
    SwPose truth = sw_pose_between(sw_simulation_pose(street, scan.time - 0.8),
                                   sw_simulation_pose(street, scan.time));
    sw_assert_pose_near(found, truth, 0.15, SW_DEGREE);
    g_autofree SwWarning *said = sw_odometry_pop_warning(odometry);
    g_assert_true(said->is_note && strstr(said->text, note));
    g_assert_null(sw_odometry_pop_warning(odometry));
}

static void test_holds_for_every_method(void)
{
    static const char *const methods[] = {"method=auto",       "method=litamin", "method=e-loam",
                                          "method=loam-livox", "method=agpc",    "method=rolo"};
    for (gsize i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_test_message("%s", methods[i]);
        assert_holds(methods[i], DESKEWED, (SwTiming){SW_TIMES_NONE}, "deskewed");
        assert_holds(methods[i], TIMELESS, (SwTiming){SW_TIMES_AZIMUTH, {-1, 0}, TRUE, 0.1},
                     "100 ms");
    }
}

static char *write_street(double duration)
{
    g_autoptr(SwSimulation) street = new_street();
    char *folder = sw_test_path("street");
    street->duration = duration;
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
    return folder;
}

static void test_every_range_sees_the_same(void)
{
    g_autofree char *folder = write_street(3);
    SwSettings settings = settings_with("input.point_times=off");
    settings.from = 2.8;
    assert_turn(sw_timing_find(folder, &settings), 0.1);
}

static void test_no_usable_scan(void)
{
    static const char *const cases[][2] = {{"input.min_range=100", "nearer than 100 m"},
                                           {"input.max_range=1", "farther than 1 m"}};
    g_autofree char *folder = write_street(0.3);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        SwSettings settings = settings_with(cases[i][0]);
        g_assert_null(sw_pipeline_new(folder, &settings, &error));
        g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/timing/own-times", test_own_times);
    g_test_add_func("/timing/azimuth", test_azimuth);
    g_test_add_func("/timing/standstill", test_looks_past_a_standstill);
    g_test_add_func("/timing/every-method", test_holds_for_every_method);
    g_test_add_func("/timing/every-range", test_every_range_sees_the_same);
    g_test_add_func("/timing/no-usable-scan", test_no_usable_scan);
    return g_test_run();
}

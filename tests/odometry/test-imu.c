/* The default tracker with an IMU of which it is told nothing: sound ones, and faulty ones. */
#include "demo/imu.h"
#include "demo/scenes.h"
#include "odometry/imu/trial.h"
#include "odometry/odometry.h"
#include "support/support.h"

/* Alters a sample. FALSE drops it. */
typedef gboolean (*Fault)(SwMeasurement *sample);

typedef struct {
    SwSimulation *simulation;
    SwSimulatedImu imu;
    SwSettings settings;
    const SwPose *claimed;
    Fault fault;
    const SwSimulation *other_ride; /* that the IMU was on */
    double lead;                    /* seconds by which samples come before their scans */
    double blind_from, blind_to;
    GArray *scans; /* of SwScan, once they are simulated */

    /* The outcome. */
    SwImuFinding found;
    double worst_metres, worst_radians, worst_plumb;
    guint not_good, plumbs;
    GString *warnings;
} Ride;

static void set_up(Ride *ride, gconstpointer data)
{
    ride->simulation = sw_simulate_street();
    ride->simulation->duration = 7;
    ride->simulation->sway = 0.1;
    ride->imu = sw_simulated_imu(1);
    ride->settings = sw_settings_default();
    ride->scans = g_array_new(FALSE, TRUE, sizeof(SwScan));
    g_array_set_clear_func(ride->scans, (GDestroyNotify)sw_scan_clear);
    ride->warnings = g_string_new(NULL);
}

static void tear_down(Ride *ride, gconstpointer data)
{
    sw_simulation_free(ride->simulation);
    g_array_unref(ride->scans);
    g_string_free(ride->warnings, TRUE);
}

static void record(Ride *ride)
{
    guint count = sw_simulation_count_scans(ride->simulation), next = 0;
    gboolean is_new = ride->scans->len == 0;
    g_array_set_size(ride->scans, count);
    for (guint i = 0; i < count; i++) {
        SwScan *scan = &g_array_index(ride->scans, SwScan, i);
        if (is_new)
            sw_simulation_scan(ride->simulation, i, scan);
        if (scan->time >= ride->blind_from && scan->time < ride->blind_to)
            scan->cloud.count = 0;
        g_clear_pointer(&scan->measurements, g_array_unref);
        for (; next < sw_simulated_imu_count(&ride->imu, ride->simulation); next++) {
            SwMeasurement sample = sw_simulated_imu_sample(
                &ride->imu, ride->other_ride ? ride->other_ride : ride->simulation, next);
            if (sample.time > scan->time + ride->lead && i + 1 < count)
                break;
            gboolean is_kept = !ride->fault || ride->fault(&sample);
            sample.time -= scan->time;
            if (is_kept)
                sw_measurements_add(&scan->measurements, sample);
        }
    }
}

static SwImuVerdict find(Ride *ride)
{
    record(ride);
    g_autoptr(SwImuTrial) trial = sw_imu_trial_new(&ride->settings, (SwTiming){0}, ride->claimed);
    for (guint i = 0; i < ride->scans->len; i++)
        if (!sw_imu_trial_offer(trial, &g_array_index(ride->scans, SwScan, i)))
            break;
    ride->found = sw_imu_trial_verdict(trial);
    return ride->found.verdict;
}

static void judge_keyframe(Ride *ride, const SwKeyframe *keyframe)
{
    SwPose start = sw_simulation_pose(ride->simulation, 0);
    for (guint i = 0; i < keyframe->sweeps->len; i++) {
        const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
        SwPose error = sw_pose_between(
            sw_pose_between(start, sw_simulation_pose(ride->simulation, sweep->time)),
            sw_pose_compose(keyframe->odometry_from_keyframe, sw_sweep_pose_at(sweep, 0)));
        ride->worst_metres = MAX(ride->worst_metres, sw_vec3_norm(error.translation));
        ride->worst_radians = MAX(ride->worst_radians, sw_quat_angle(error.rotation));
        ride->not_good += sweep->health != SW_HEALTH_GOOD;
    }
    if (!sw_plumb_is_known(&keyframe->plumb))
        return;
    SwVec3 up = sw_quat_apply(sw_simulation_pose(ride->simulation, keyframe->time).rotation,
                              keyframe->plumb.up);
    ride->worst_plumb = MAX(ride->worst_plumb, hypot(up.x, up.y) / keyframe->plumb.deviation);
    ride->plumbs++;
}

/* With what has been found. */
static void track(Ride *ride)
{
    g_autoptr(SwOdometry) odometry = sw_odometry_new(&ride->settings);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    sw_odometry_set_imu(odometry, &ride->found);
    for (guint i = 0; i < ride->scans->len; i++) {
        const SwScan *scan = &g_array_index(ride->scans, SwScan, i);
        g_assert_true(sw_odometry_prepare(odometry, scan, prepared, NULL));
        sw_odometry_track(odometry, prepared);
    }
    sw_odometry_finish(odometry);

    ride->found = sw_odometry_get_imu(odometry);
    ride->worst_metres = ride->worst_radians = ride->worst_plumb = 0;
    ride->not_good = ride->plumbs = 0;
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(odometry));) {
        judge_keyframe(ride, keyframe);
        sw_keyframe_free(keyframe);
    }
    g_string_truncate(ride->warnings, 0);
    for (SwWarning *warning; (warning = sw_odometry_pop_warning(odometry)); g_free(warning))
        g_string_append(ride->warnings, warning->text);
    g_test_message("off by %.3f m and %.2f degrees; %u not good; used for %.2f. %s",
                   ride->worst_metres, ride->worst_radians / SW_DEGREE, ride->not_good,
                   ride->found.used_share, ride->warnings->str);
}

static void assert_tracks(Ride *ride, double metres)
{
    g_assert_cmpint(find(ride), ==, SW_IMU_USED);
    track(ride);
    g_assert_cmpfloat(ride->worst_metres, <, metres);
    g_assert_cmpfloat(ride->worst_radians, <, 0.5 * SW_DEGREE);
}

static void assert_calibrated(const Ride *ride)
{
    const SwImuCalibration *found = &ride->found.calibration;
    SwPose error = sw_pose_between(found->sensor_from_imu, ride->imu.sensor_from_imu);
    g_assert_cmpfloat(sw_quat_angle(error.rotation), <, 0.5 * SW_DEGREE);
    g_assert_cmpfloat_with_epsilon(found->time_offset, ride->imu.time_offset, 0.002);
    g_assert_cmpfloat(sw_vec3_distance(found->gyro_bias, ride->imu.bias.rate), <, 0.002);
}

static void assert_says(const Ride *ride, const char *text)
{
    g_assert_nonnull(strstr(ride->warnings->str, text));
}

static gboolean in_degrees_and_g(SwMeasurement *sample)
{
    sample->imu.rate = sw_vec3_scale(sample->imu.rate, 1 / SW_DEGREE);
    sample->imu.force = sw_vec3_scale(sample->imu.force, 1 / SW_STANDARD_GRAVITY);
    return TRUE;
}

static void test_finds_out(Ride *ride, gconstpointer data)
{
    static const double offsets[] = {0.013, -0.87, 0.64};
    for (guint i = 0; i < G_N_ELEMENTS(offsets); i++) {
        ride->imu = sw_simulated_imu(i + 1);
        ride->imu.time_offset = offsets[i];
        ride->fault = i == 1 ? in_degrees_and_g : NULL;
        assert_tracks(ride, 0.025);
        assert_calibrated(ride);
        const SwImuCalibration *found = &ride->found.calibration;
        g_assert_cmpfloat(sw_vec3_distance(found->sensor_from_imu.translation,
                                           ride->imu.sensor_from_imu.translation),
                          <, 0.03);
        g_assert_cmpfloat_with_epsilon(found->force_scale / (i == 1 ? 9.81 : 1), 1, 0.02);
        g_assert_cmpuint(ride->plumbs, >, 3);
        g_assert_cmpfloat(ride->worst_plumb, <, 4);
        g_assert_cmpstr(ride->warnings->str, ==, "");
    }
}

/* As in a bag, which has them beside their scans, and in a folder. */
static void test_order_in_the_file_does_not_matter(Ride *ride, gconstpointer data)
{
    ride->lead = -0.5;
    assert_tracks(ride, 0.025);
    double late = ride->worst_metres;
    ride->lead = 1.45;
    assert_tracks(ride, 0.025);
    g_assert_cmpfloat_with_epsilon(ride->worst_metres, late, 1e-5);
}

static void test_claimed_mounting_is_verified(Ride *ride, gconstpointer data)
{
    SwPose claimed = ride->imu.sensor_from_imu;
    ride->claimed = &claimed;
    g_assert_cmpint(find(ride), ==, SW_IMU_USED);
    g_assert_false(ride->found.belies_mounting);

    claimed = sw_pose_retract(claimed, (double[6]){[5] = G_PI_2});
    assert_tracks(ride, 0.025);
    assert_calibrated(ride);
    assert_says(ride, "does not fit its motion");
}

static void set_mounting(Ride *ride, SwPose pose)
{
    g_snprintf(ride->settings.imu_mounting, SW_SETTING_TEXT_SIZE, "%f,%f,%f,%f,%f,%f,%f",
               pose.translation.x, pose.translation.y, pose.translation.z, pose.rotation.x,
               pose.rotation.y, pose.rotation.z, pose.rotation.w);
    g_assert_true(sw_settings_check(&ride->settings, NULL));
}

static void test_settings_stand_in_for_motion(Ride *ride, gconstpointer data)
{
    ride->simulation->sway = 0;
    ride->imu.time_offset = 0.25;
    g_assert_cmpint(find(ride), ==, SW_IMU_TOO_STILL);

    set_mounting(ride, ride->imu.sensor_from_imu);
    g_assert_true(sw_settings_assign(&ride->settings, "imu.time_offset=0.25", NULL));
    g_assert_true(sw_settings_assign(&ride->settings, "imu.accel_bias=0.01,0.02,0.03", NULL));
    assert_tracks(ride, 0.025);
    const SwImuCalibration *found = &ride->found.calibration;
    sw_assert_pose_near(found->sensor_from_imu, ride->imu.sensor_from_imu, 1e-4, 1e-4);
    g_assert_cmpfloat_with_epsilon(found->time_offset, 0.25, 1e-5);
    g_assert_cmpfloat_with_epsilon(found->force_bias.z, 0.03, 1e-5);
}

static void test_wrong_settings_are_caught(Ride *ride, gconstpointer data)
{
    ride->settings.gyro_unit = SW_GYRO_DEGREES;
    g_assert_cmpint(find(ride), ==, SW_IMU_DISAGREES);
    ride->settings.gyro_unit = SW_GYRO_AUTO;
    set_mounting(ride, sw_pose_retract(ride->imu.sensor_from_imu, (double[6]){[3] = G_PI_2}));
    g_assert_cmpint(find(ride), ==, SW_IMU_DISAGREES);
}

static gboolean mirror(SwMeasurement *sample)
{
    sample->imu.rate.y *= -1;
    sample->imu.force.y *= -1;
    return TRUE;
}

static void test_mirrored_axis(Ride *ride, gconstpointer data)
{
    ride->fault = mirror;
    g_assert_cmpint(find(ride), ==, SW_IMU_MIRRORED);
    track(ride);
    assert_says(ride, "mirror image");
    g_assert_cmpfloat(ride->worst_metres, <, 0.1);
}

static void test_another_ride(Ride *ride, gconstpointer data)
{
    g_autoptr(SwSimulation) other = sw_simulate_room();
    other->sway = 0.1;
    other->seed = 2;
    ride->other_ride = other;
    g_assert_cmpint(find(ride), ==, SW_IMU_DISAGREES);
}

static gboolean drop_force(SwMeasurement *sample)
{
    sample->imu.force = sw_vec3(0, 0, 0);
    return TRUE;
}

static gboolean negate_force(SwMeasurement *sample)
{
    sample->imu.force = sw_vec3_scale(sample->imu.force, -1);
    return TRUE;
}

static void test_gyro_alone(Ride *ride, gconstpointer data)
{
    ride->fault = drop_force;
    assert_tracks(ride, 0.025);
    assert_calibrated(ride);
    g_assert_cmpint(ride->found.accelerometer, ==, SW_IMU_ABSENT);
    g_assert_cmpuint(ride->plumbs, ==, 0);

    ride->fault = negate_force;
    g_assert_cmpint(find(ride), ==, SW_IMU_USED);
    g_assert_cmpint(ride->found.accelerometer, ==, SW_IMU_DISAGREES);
}

static gboolean is_in_stretch(const SwMeasurement *sample)
{
    return sample->time > 4.5 && sample->time < 5.5;
}

static gboolean drop_stretch(SwMeasurement *sample)
{
    return !is_in_stretch(sample);
}

static gboolean clip(SwMeasurement *sample)
{
    SwVec3 *rate = &sample->imu.rate;
    *rate =
        sw_vec3(CLAMP(rate->x, -0.7, 0.7), CLAMP(rate->y, -0.7, 0.7), CLAMP(rate->z, -0.7, 0.7));
    return TRUE;
}

static gboolean spin_in_stretch(SwMeasurement *sample)
{
    sample->imu.rate.x += is_in_stretch(sample) ? 0.5 : 0;
    return TRUE;
}

static gboolean push_in_stretch(SwMeasurement *sample)
{
    sample->imu.force.x += is_in_stretch(sample) ? 8 : 0;
    return TRUE;
}

/* An engine's, far above the rate of the samples. */
static gboolean vibrate(SwMeasurement *sample)
{
    double wave = sin(2 * G_PI * 137.3 * sample->time),
           slower = sin(2 * G_PI * 71.7 * sample->time);
    sample->imu.rate = sw_vec3_add(sample->imu.rate, sw_vec3(0.2 * wave, 0.1 * slower, 0));
    sample->imu.force = sw_vec3_add(sample->imu.force, sw_vec3(5 * slower, 0, 12 * wave));
    return TRUE;
}

typedef struct {
    const char *path;
    Fault fault;
    const char *warning;
    double least_share;
} Mishap;

static void test_mishap(Ride *ride, gconstpointer data)
{
    const Mishap *mishap = data;
    ride->fault = mishap->fault;
    assert_tracks(ride, 0.08);
    g_assert_cmpuint(ride->not_good, ==, 0);
    g_assert_cmpfloat(ride->found.used_share, >, mishap->least_share);
    if (mishap->warning)
        assert_says(ride, mishap->warning);
}

static void test_blind_moment(Ride *ride, gconstpointer data)
{
    ride->simulation->sway = 0.3;
    ride->blind_from = 4.45;
    ride->blind_to = 5.95;
    assert_tracks(ride, 0.06);
    g_assert_cmpuint(ride->not_good, ==, 15);
}

static void test_swung_narrow_view(Ride *ride, gconstpointer data)
{
    ride->simulation->sensor = sw_simulated_solid_state(70 * SW_DEGREE, 4000);
    g_assert_cmpint(find(ride), ==, SW_IMU_USED);
    ride->simulation->sway = 0.6;
    g_array_set_size(ride->scans, 0);
    record(ride);
    track(ride);
    g_assert_cmpfloat(ride->worst_metres, <, 0.15);
}

/* Its far end is out of reach, and the walker speeds up once the near one is too. */
static void test_free_direction(Ride *ride, gconstpointer data)
{
    sw_simulation_free(ride->simulation);
    SwSimulation *simulation = ride->simulation = sw_simulation_new();
    sw_world_add_box(simulation->world, sw_vec3(-2, -1.3, 0), sw_vec3(60, 1.3, 2.8), 50);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.3), 0);
    sw_simulation_add_waypoint(simulation, 6.5, sw_vec3(6, 0, 1.3), 0);
    sw_simulation_add_waypoint(simulation, 9, sw_vec3(11, 0, 1.3), 0);
    simulation->sensor.reach = 8;
    simulation->sway = 0.1;
    assert_tracks(ride, 0.15);
    ride->found = (SwImuFinding){0};
    track(ride);
    g_assert_cmpfloat(ride->worst_metres, >, 0.5);
}

/* A young map holds a slow sensor back. An accelerometer would take that for a tilt. */
static void test_calm_start(Ride *ride, gconstpointer data)
{
    g_assert_cmpint(find(ride), ==, SW_IMU_USED);
    SwImuFinding found = ride->found;
    sw_simulation_free(ride->simulation);
    ride->simulation = sw_simulate_corridor(TRUE);
    for (int seconds = 2; seconds <= 5; seconds += 3) {
        ride->simulation->duration = seconds;
        g_array_set_size(ride->scans, 0);
        record(ride);
        ride->found = found;
        track(ride);
        g_assert_cmpint(ride->found.used_share > 0, ==, seconds > 3);
        g_assert_cmpfloat(ride->worst_metres, <, 0.02);
        g_assert_cmpstr(ride->warnings->str, ==, "");
    }
}

#define ADD(path, data, test) g_test_add(path, Ride, data, set_up, test, tear_down)

int main(int argc, char **argv)
{
    static const Mishap mishaps[] = {
        {"/imu/gap", drop_stretch, "has no samples. That is 1.1 s in all, between 4.4 s and 5.5 s",
         0.7},
        {"/imu/saturation", clip, "saturated", 0.3},
        {"/imu/false-turn", spin_in_stretch, "disagrees with well-held scans", 0.6},
        {"/imu/false-push", push_in_stretch, "disagrees with well-held scans", 0.6},
        {"/imu/vibration", vibrate, NULL, 0.9},
    };
    sw_test_init(&argc, &argv);
    ADD("/imu/finds-out", NULL, test_finds_out);
    ADD("/imu/order-in-the-file", NULL, test_order_in_the_file_does_not_matter);
    ADD("/imu/claimed-mounting", NULL, test_claimed_mounting_is_verified);
    ADD("/imu/settings", NULL, test_settings_stand_in_for_motion);
    ADD("/imu/wrong-settings", NULL, test_wrong_settings_are_caught);
    ADD("/imu/mirrored", NULL, test_mirrored_axis);
    ADD("/imu/another-ride", NULL, test_another_ride);
    ADD("/imu/gyro-alone", NULL, test_gyro_alone);
    for (guint i = 0; i < G_N_ELEMENTS(mishaps); i++)
        ADD(mishaps[i].path, &mishaps[i], test_mishap);
    ADD("/imu/blind-moment", NULL, test_blind_moment);
    ADD("/imu/swung", NULL, test_swung_narrow_view);
    ADD("/imu/free-direction", NULL, test_free_direction);
    ADD("/imu/calm-start", NULL, test_calm_start);
    return g_test_run();
}

#include "base/thinner.h"
#include "demo/scenes.h"
#include "odometry/odometry.h"
#include "support/support.h"

static const char *const methods[] = {"litamin", "e-loam", "loam-livox", "agpc", "rolo"};

typedef struct {
    SwSimulation *simulation;
    SwScan *scans;
    guint count;
} Drive;

static Drive record(SwSimulation *simulation, guint count)
{
    Drive drive = {simulation, g_new0(SwScan, count), count};
    for (guint i = 0; i < count; i++)
        sw_simulation_scan(simulation, i, &drive.scans[i]);
    return drive;
}

static void drive_clear(Drive *drive)
{
    for (guint i = 0; i < drive->count; i++)
        sw_scan_clear(&drive->scans[i]);
    g_free(drive->scans);
    sw_simulation_free(drive->simulation);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Drive, drive_clear)

/* At 8 m/s from the very start. */
static Drive record_street(guint count)
{
    SwSimulation *street = sw_simulate_street();
    street->sensor = sw_simulated_spinner(32, 600);
    return record(street, count);
}

/* Returns a SwSweep for each scan, as odometry_from_sensor. */
static GArray *track(const Drive *drive, const char *method, const char *setting, guint *keyframes)
{
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_set(&settings, "method", method, NULL));
    g_assert_true(!setting || sw_settings_assign(&settings, setting, NULL));
    g_autoptr(SwOdometry) odometry = sw_odometry_new(&settings);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    for (guint i = 0; i < drive->count; i++) {
        g_assert_true(sw_odometry_prepare(odometry, &drive->scans[i], prepared, NULL));
        sw_odometry_track(odometry, prepared);
    }
    sw_odometry_finish(odometry);

    GArray *sweeps = g_array_new(FALSE, FALSE, sizeof(SwSweep));
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(odometry));) {
        for (guint i = 0; i < keyframe->sweeps->len; i++) {
            SwSweep sweep = sw_sweep_move(&g_array_index(keyframe->sweeps, SwSweep, i),
                                          keyframe->odometry_from_keyframe);
            g_assert_cmpint(sweep.index, ==, sweeps->len);
            g_assert_true(isfinite(sw_vec3_norm(sweep.knots[0].translation)));
            g_array_append_val(sweeps, sweep);
        }
        if (keyframes)
            ++*keyframes;
        sw_keyframe_free(keyframe);
    }
    g_assert_cmpuint(sweeps->len, ==, drive->count);
    return sweeps;
}

/* The error of the motion from scan `first` to the last. */
static SwPose miss(const Drive *drive, const GArray *sweeps, guint first)
{
    const SwSweep *a = &g_array_index(sweeps, SwSweep, first);
    const SwSweep *b = &g_array_index(sweeps, SwSweep, sweeps->len - 1);
    SwPose error = sw_pose_between(sw_pose_between(sw_simulation_pose(drive->simulation, a->time),
                                                   sw_simulation_pose(drive->simulation, b->time)),
                                   sw_pose_between(sw_sweep_pose_at(a, 0), sw_sweep_pose_at(b, 0)));
    g_test_message("off by %.3f m and %.2f degrees", sw_vec3_norm(error.translation),
                   sw_quat_angle(error.rotation) / SW_DEGREE);
    return error;
}

static SwHealth health_of(const GArray *sweeps, guint scan)
{
    return g_array_index(sweeps, SwSweep, scan).health;
}

/* 12 m, which is two keyframes for LiTAMIN. */
static void test_street(void)
{
    static const char *const variants[][2] = {
        {"litamin"},
        {"litamin", "litamin.covariance=pca"},
        {"e-loam"},
        {"e-loam", "e-loam.theta=1"},
        {"agpc"},
        {"rolo"},
        {"rolo", "rolo.front_end=joint"},
    };
    g_auto(Drive) drive = record_street(16);
    for (guint i = 0; i < G_N_ELEMENTS(variants); i++) {
        guint keyframes = 0;
        g_autoptr(GArray) sweeps = track(&drive, variants[i][0], variants[i][1], &keyframes);
        SwPose error = miss(&drive, sweeps, 0);
        sw_assert_pose_near(error, SW_POSE_IDENTITY, 0.035, 0.1 * SW_DEGREE);
        g_assert_cmpint(health_of(sweeps, 15), ==, SW_HEALTH_GOOD);
        if (i == 0)
            g_assert_cmpuint(keyframes, ==, 2);
    }
}

/* Sets off from rest, and turns as it goes. */
static SwPose walk(const SwSimulation *simulation, double time)
{
    double way = time * time / 8;
    return (SwPose){{1 + way, 1.2 + way / 2, 1.2}, sw_quat_from_euler(0, 0.2, 0.4 + way / 2)};
}

static void test_narrow_view(void)
{
    SwSimulation *room = sw_simulate_room();
    room->sensor = sw_simulated_solid_state(70 * SW_DEGREE, 8000);
    room->path = walk;
    g_auto(Drive) drive = record(room, 20);
    static const char *const modes[] = {"loam-livox.motion=piecewise", "loam-livox.motion=linear",
                                        "loam-livox.motion=none"};
    static const int knots[] = {4, 2, 2};
    for (guint i = 0; i < G_N_ELEMENTS(modes); i++) {
        g_autoptr(GArray) sweeps = track(&drive, "loam-livox", modes[i], NULL);
        SwPose error = miss(&drive, sweeps, 0);
        sw_assert_pose_near(error, SW_POSE_IDENTITY, 0.04, 0.8 * SW_DEGREE);
        g_assert_cmpint(g_array_index(sweeps, SwSweep, 10).n_knots, ==, knots[i]);
    }
}

static SwPose stand(const SwSimulation *simulation, double time)
{
    return sw_simulation_follow_waypoints(simulation, 0);
}

/* Stands still during each scan, and swings its heading to and fro between them. */
static SwPose hop(const SwSimulation *simulation, double time)
{
    int scan = (int)(time / simulation->sensor.period + 1e-6);
    return sw_pose_retract(stand(simulation, time),
                           (double[6]){scan, [5] = scan % 2 * 4 * SW_DEGREE});
}

/* The pattern of a rosette turns from one scan to the next, and must not take the sensor along. */
static void test_rosette_at_rest(void)
{
    SwSimulation *street = sw_simulate_street();
    street->sensor = sw_simulated_solid_state(40 * SW_DEGREE, 5000);
    street->path = stand;
    g_auto(Drive) drive = record(street, 10);
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(GArray) sweeps = track(&drive, methods[i], NULL, NULL);
        SwPose error = miss(&drive, sweeps, 0);
        sw_assert_pose_near(error, SW_POSE_IDENTITY, 0.035, 0.4 * SW_DEGREE);
    }
}

/* Keyframes as other systems store them: rigid, without rings, thinned, a metre apart, and stamped
 * whenever the metre was done. */
static void test_thinned_keyframes(void)
{
    SwSimulation *street = sw_simulate_street();
    street->sensor = sw_simulated_spinner(16, 900);
    street->path = hop;
    g_auto(Drive) drive = record(street, 14);
    for (guint i = 0; i < drive.count; i++) {
        SwScan *scan = &drive.scans[i];
        g_auto(SwCloud) thinned = {0};
        g_auto(SwVoxelTable) seen = {0};
        sw_cloud_thin(&thinned, &scan->cloud, 0.4, &seen);
        sw_cloud_copy(&scan->cloud, &thinned);
        memset(scan->cloud.time, 0, thinned.count * sizeof(float));
        scan->has_rings = scan->has_point_times = FALSE;
        scan->time += i % 3 == 0 ? 0.08 : 0.01;
    }
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(GArray) sweeps = track(&drive, methods[i], NULL, NULL);
        SwPose error = miss(&drive, sweeps, 0);
        sw_assert_pose_near(error, SW_POSE_IDENTITY, 0.02, 0.1 * SW_DEGREE);
    }
}

static SwPose set_off(const SwSimulation *simulation, double time)
{
    SwPose pose = sw_simulation_follow_waypoints(simulation, 0);
    pose.translation.x += time * time / 4;
    return pose;
}

static void test_painted_corridor(void)
{
    SwSimulation *corridor = sw_simulate_corridor(TRUE);
    corridor->sensor = sw_simulated_spinner(16, 900);
    corridor->path = set_off;
    g_auto(Drive) drive = record(corridor, 25);
    g_autoptr(GArray) with = track(&drive, "e-loam", NULL, NULL);
    g_assert_cmpfloat(sw_vec3_norm(miss(&drive, with, 0).translation), <, 0.07);
    g_autoptr(GArray) without = track(&drive, "e-loam", "e-loam.intensity=off", NULL);
    g_assert_cmpfloat(sw_vec3_norm(miss(&drive, without, 0).translation), >, 0.5);
}

/* No method can tell how far it has gone, and each must say so. */
static void test_bare_corridor(void)
{
    SwSimulation *corridor = sw_simulate_corridor(FALSE);
    corridor->sensor = sw_simulated_spinner(16, 600);
    corridor->path = set_off;
    g_auto(Drive) drive = record(corridor, 12);
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(GArray) sweeps = track(&drive, methods[i], NULL, NULL);
        guint good = 0;
        for (guint scan = 2; scan < drive.count; scan++)
            good += health_of(sweeps, scan) == SW_HEALTH_GOOD;
        g_test_message("%s: %u good", methods[i], good);
        g_assert_cmpuint(good, <=, 1);
    }
}

static void test_threads(void)
{
    g_auto(Drive) drive = record_street(6);
    for (int i = 0; i <= 2; i += 2) {
        g_autoptr(GArray) one = track(&drive, methods[i], "threads=1", NULL);
        g_autoptr(GArray) many = track(&drive, methods[i], "threads=3", NULL);
        g_assert_cmpmem(g_array_index(one, SwSweep, 5).knots, sizeof(SwPose),
                        g_array_index(many, SwSweep, 5).knots, sizeof(SwPose));
    }
}

/* An empty first scan, one of three points, and one that shows nothing of the place. */
static void test_bad_scans(void)
{
    g_auto(Drive) drive = record_street(11);
    drive.scans[0].cloud.count = 0;
    drive.scans[5].cloud.count = 3;
    SwCloud *fog = &drive.scans[8].cloud;
    SwRandom random = {5};
    for (guint i = 0; i < fog->count; i++)
        sw_cloud_set_position(fog, i,
                              sw_vec3_add(sw_test_random_vec3(&random, 10), sw_vec3(0, 0, 40)));
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(GArray) sweeps = track(&drive, methods[i], NULL, NULL);
        g_assert_cmpint(health_of(sweeps, 0), ==, SW_HEALTH_WEAK);
        g_assert_cmpint(health_of(sweeps, 5), ==, SW_HEALTH_WEAK);
        g_assert_cmpint(health_of(sweeps, 8), ==, SW_HEALTH_LOST);
        g_assert_cmpint(health_of(sweeps, 10), !=, SW_HEALTH_LOST);
        g_assert_cmpfloat(sw_vec3_norm(miss(&drive, sweeps, 1).translation), <, 0.05);
    }
}

/* Something passes close by, and leaves one scan a fifth of its turn and the next three fifths. */
static void test_blocked_view(void)
{
    g_auto(Drive) drive = record_street(10);
    for (guint scan = 5; scan <= 6; scan++) {
        SwCloud *cloud = &drive.scans[scan].cloud;
        guint first = cloud->count * (scan - 4) / 5;
        cloud->count = cloud->count * (scan == 5 ? 1 : 3) / 5;
        for (guint i = 0; i < cloud->count; i++)
            sw_cloud_set(cloud, i, sw_cloud_get(cloud, first + i));
    }
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(GArray) sweeps = track(&drive, methods[i], NULL, NULL);
        SwPose error = miss(&drive, sweeps, 0);
        sw_assert_pose_near(error, SW_POSE_IDENTITY, 0.035, 0.1 * SW_DEGREE);
    }
}

static void test_one_scan(void)
{
    g_auto(Drive) drive = record_street(1);
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(GArray) sweeps = track(&drive, methods[i], NULL, NULL);
        sw_assert_pose_near(g_array_index(sweeps, SwSweep, 0).knots[0], SW_POSE_IDENTITY, 1e-9,
                            1e-9);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/methods/street", test_street);
    g_test_add_func("/methods/narrow-view", test_narrow_view);
    g_test_add_func("/methods/rosette-at-rest", test_rosette_at_rest);
    g_test_add_func("/methods/thinned-keyframes", test_thinned_keyframes);
    g_test_add_func("/methods/painted-corridor", test_painted_corridor);
    g_test_add_func("/methods/bare-corridor", test_bare_corridor);
    g_test_add_func("/methods/threads", test_threads);
    g_test_add_func("/methods/bad-scans", test_bad_scans);
    g_test_add_func("/methods/blocked-view", test_blocked_view);
    g_test_add_func("/methods/one-scan", test_one_scan);
    return g_test_run();
}

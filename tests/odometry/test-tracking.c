/* The default tracker, with default settings, on simulated scenes that break other trackers. */
#include "base/thinner.h"
#include "demo/scenes.h"
#include "odometry/odometry.h"
#include "support/support.h"

/* Alters a scan before it is tracked. FALSE drops it. */
typedef gboolean (*Mishap)(SwScan *scan);

typedef struct {
    double worst_metres,
        worst_radians;       /* from the truth, with only the first poses laid together */
    double last_step_error;  /* over the last ten scans alone */
    double widest_deviation; /* of any step between keyframes, by its information */
    guint health[SW_HEALTH_COUNT], warnings;
    double smallest_voxel, largest_voxel;
} Outcome;

static void take_keyframes(SwOdometry *odometry, GArray *sweeps, Outcome *outcome)
{
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(odometry));) {
        for (guint i = 0; i < keyframe->sweeps->len; i++) {
            SwSweep sweep = sw_sweep_move(&g_array_index(keyframe->sweeps, SwSweep, i),
                                          keyframe->odometry_from_keyframe);
            g_array_append_val(sweeps, sweep);
            outcome->health[sweep.health]++;
        }
        for (int axis = 0; axis < 3 && keyframe->id > 0; axis++)
            outcome->widest_deviation =
                MAX(outcome->widest_deviation, 1 / sqrt(keyframe->information.m[axis][axis]));
        outcome->smallest_voxel = MIN(outcome->smallest_voxel, keyframe->voxel);
        outcome->largest_voxel = MAX(outcome->largest_voxel, keyframe->voxel);
        sw_keyframe_free(keyframe);
    }
    for (SwWarning *warning; (warning = sw_odometry_pop_warning(odometry)); outcome->warnings++)
        g_free(warning);
}

static SwPose step_error(const SwSimulation *simulation, const GArray *sweeps, guint from, guint to)
{
    const SwSweep *a = &g_array_index(sweeps, SwSweep, from),
                  *b = &g_array_index(sweeps, SwSweep, to);
    SwPose found = sw_pose_between(sw_sweep_pose_at(a, 0), sw_sweep_pose_at(b, 0));
    SwPose truth = sw_pose_between(sw_simulation_pose(simulation, a->time),
                                   sw_simulation_pose(simulation, b->time));
    return sw_pose_between(truth, found);
}

static Outcome track(const SwSimulation *simulation, Mishap mishap)
{
    SwSettings settings = sw_settings_default();
    g_autoptr(SwOdometry) odometry = sw_odometry_new(&settings);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    g_autoptr(GArray) sweeps = g_array_new(FALSE, FALSE, sizeof(SwSweep));
    g_auto(SwScan) scan = {0};
    guint given = 0;
    for (guint i = 0; i < sw_simulation_count_scans(simulation); i++) {
        sw_simulation_scan(simulation, i, &scan);
        if (mishap && !mishap(&scan))
            continue;
        g_assert_true(sw_odometry_prepare(odometry, &scan, prepared, NULL));
        sw_odometry_track(odometry, prepared);
        given++;
    }
    sw_odometry_finish(odometry);

    Outcome outcome = {.smallest_voxel = INFINITY};
    take_keyframes(odometry, sweeps, &outcome);
    g_assert_cmpuint(sweeps->len, ==, given);
    for (guint i = 0; i < given; i++) {
        SwPose error = step_error(simulation, sweeps, 0, i);
        g_assert_true(isfinite(sw_vec3_norm(error.translation)));
        outcome.worst_metres = MAX(outcome.worst_metres, sw_vec3_norm(error.translation));
        outcome.worst_radians = MAX(outcome.worst_radians, sw_quat_angle(error.rotation));
    }
    outcome.last_step_error =
        sw_vec3_norm(step_error(simulation, sweeps, given - MIN(given, 10), given - 1).translation);
    g_test_message("off by %.3f m and %.2f degrees; %u weak, %u recovered, %u lost",
                   outcome.worst_metres, outcome.worst_radians / SW_DEGREE,
                   outcome.health[SW_HEALTH_WEAK], outcome.health[SW_HEALTH_RECOVERED],
                   outcome.health[SW_HEALTH_LOST]);
    return outcome;
}

static Outcome assert_tracks(const SwSimulation *simulation, Mishap mishap, double metres)
{
    Outcome outcome = track(simulation, mishap);

    g_assert_cmpfloat(outcome.worst_metres, <, metres);
    g_assert_cmpfloat(outcome.worst_radians, <, 2 * SW_DEGREE);
    g_assert_cmpuint(outcome.health[SW_HEALTH_LOST], ==, 0);
    return outcome;
}

/* 32 m, at full speed from the first scan. */
static SwSimulation *short_street(void)
{
    SwSimulation *simulation = sw_simulate_street();
    simulation->duration = 4;
    return simulation;
}

static void test_street(gconstpointer mishap)
{
    g_autoptr(SwSimulation) simulation = short_street();
    assert_tracks(simulation, *(const Mishap *)mishap, 0.025);
}

static void test_mountings(void)
{
    static const double angles[][2] = {{0, 20}, {0, 45}, {180, 0}};
    for (guint i = 0; i < G_N_ELEMENTS(angles); i++) {
        g_autoptr(SwSimulation) simulation = short_street();
        simulation->carrier_from_sensor =
            sw_quat_from_euler(angles[i][0] * SW_DEGREE, angles[i][1] * SW_DEGREE, 0);
        assert_tracks(simulation, NULL, 0.15);
    }
}

static void test_room(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_room();
    g_assert_cmpfloat(assert_tracks(simulation, NULL, 0.03).largest_voxel, <, 0.1);
}

static void test_long_wait(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_street();
    SwVec3 start = sw_simulation_pose(simulation, 0).translation;
    g_array_set_size(simulation->waypoints, 0);
    sw_simulation_add_waypoint(simulation, 0, start, 0);
    sw_simulation_add_waypoint(simulation, 1.5, sw_vec3_add(start, sw_vec3(3, 0, 0)), 0);
    sw_simulation_add_waypoint(simulation, 30, sw_vec3_add(start, sw_vec3(3, 0, 0)), 0);
    sw_simulation_add_waypoint(simulation, 32, sw_vec3_add(start, sw_vec3(6, 0, 0)), 0);
    assert_tracks(simulation, NULL, 0.03);
}

static void test_stairwell(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_stairwell();
    assert_tracks(simulation, NULL, 0.22);
}

static void test_narrow_view(void)
{
    g_autoptr(SwSimulation) simulation = short_street();
    simulation->sensor = sw_simulated_solid_state(70 * SW_DEGREE, 6000);
    assert_tracks(simulation, NULL, 0.02);
}

static void test_from_a_shed_into_the_street(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_street();
    g_array_set_size(simulation->waypoints, 0);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.5), 0);
    sw_simulation_add_waypoint(simulation, 6, sw_vec3(15, 0, 1.5), 0);
    sw_world_add_box(simulation->world, sw_vec3(-2.2, -2, 0), sw_vec3(-2, 2, 3), 50);
    sw_world_add_box(simulation->world, sw_vec3(-2, -2.2, 0), sw_vec3(4, -2, 3), 50);
    sw_world_add_box(simulation->world, sw_vec3(-2, 2, 0), sw_vec3(4, 2.2, 3), 50);
    sw_world_add_box(simulation->world, sw_vec3(-2, -2, 3), sw_vec3(4, 2, 3.2), 50);
    Outcome outcome = assert_tracks(simulation, NULL, 0.02);
    g_assert_cmpfloat(outcome.largest_voxel, >=, 2 * outcome.smallest_voxel);
}

static SwPose swing(const SwSimulation *simulation, double time)
{
    SwPose pose = sw_simulation_follow_waypoints(simulation, time / 4);
    double yaw = 60 * SW_DEGREE * sin(2 * G_PI * time) * CLAMP(time - 1, 0, 1);
    pose.rotation = sw_quat_multiply(pose.rotation, sw_quat_from_euler(0, 0, yaw));
    return pose;
}

static void test_swinging(void)
{
    g_autoptr(SwSimulation) simulation = short_street();
    simulation->path = swing;
    Outcome outcome = track(simulation, NULL);
    g_assert_cmpfloat(outcome.worst_metres, <, 0.05);
    g_assert_cmpfloat(outcome.worst_radians, <, 1.5 * SW_DEGREE);
}

/* From rest to full speed in two seconds, and then steadily on. */
static SwPose pull_away(const SwSimulation *simulation, double time)
{
    return sw_simulation_follow_waypoints(simulation, time < 2 ? time * time / 4 : time - 1);
}

/* Three lorries at 8 m/s, that surround the sensor when it is at `place` at time 0. */
static void add_lorries(SwSimulation *simulation, SwVec3 place)
{
    static const double offsets[][2] = {{16, 0}, {-9, 0}, {1, 3}};
    for (guint i = 0; i < G_N_ELEMENTS(offsets); i++) {
        SwVec3 centre = {place.x + offsets[i][0], place.y + offsets[i][1], 1.6};
        sw_world_add(simulation->world,
                     (SwSolid){SW_SHAPE_BOX, centre, {7, 2.4, 3}, 60, .velocity = {8, 0, 0}});
    }
}

static void test_traffic_at_our_speed(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_street();
    add_lorries(simulation,
                sw_vec3_sub(sw_simulation_pose(simulation, 0).translation, sw_vec3(8, 0, 0)));
    simulation->path = pull_away;
    simulation->duration = 6;
    assert_tracks(simulation, NULL, 0.03);
}

static void test_boxed_in_from_the_start(void)
{
    g_autoptr(SwSimulation) simulation = short_street();
    simulation->sensor = sw_simulated_spinner(32, 900);
    simulation->duration = 2;
    add_lorries(simulation, sw_simulation_pose(simulation, 0).translation);
    assert_tracks(simulation, NULL, 0.03);
}

/* Its evenly spaced posts fit a false speed as well as the true one; only a few trees differ. */
static void test_motorway_at_full_speed(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulation_new();
    SwWorld *world = simulation->world;
    sw_world_add_ground(world, 20);
    for (int side = -1; side <= 1; side += 2) {
        sw_world_add_box(world, sw_vec3(-100, 6 * side, 0.45), sw_vec3(150, 6 * side + 0.05, 0.8),
                         70);
        for (int x = -60; x < 110; x += 2)
            sw_world_add_pole(world, sw_vec3(x, 6 * side, 0), 0.06, 0.7, 70);
        for (int x = -50; x < 110; x += 27 + 4 * side)
            sw_world_add_pole(world, sw_vec3(x, 15 * side, 0), 0.3, 6, 40);
    }
    simulation->sensor = sw_simulated_spinner(32, 1200);
    simulation->carrier_from_sensor = sw_quat_from_euler(0, 0, 30 * SW_DEGREE);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.8), 0);
    sw_simulation_add_waypoint(simulation, 1.5, sw_vec3(38, 0, 1.8), 0);
    assert_tracks(simulation, NULL, 0.03);
}

static gboolean shuffle(SwScan *scan)
{
    SwRandom random = {(guint64)scan->index};
    for (guint i = scan->cloud.count; i > 1; i--) {
        guint other = sw_random_index(&random, i);
        SwPoint point = sw_cloud_get(&scan->cloud, other);
        sw_cloud_set(&scan->cloud, other, sw_cloud_get(&scan->cloud, i - 1));
        sw_cloud_set(&scan->cloud, i - 1, point);
    }
    return TRUE;
}

static void test_tunnel_at_full_speed(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulation_new();
    sw_world_add_box(simulation->world, sw_vec3(-150, -5, 0), sw_vec3(150, 5, 6), 35);
    for (int i = -8; i < 12; i++) {
        SwVec3 low = {4 * i + sin(i * i), i % 2 ? 4.9 : -5.1, 0.8};
        sw_world_add_paint(simulation->world, low, sw_vec3_add(low, sw_vec3(1.2, 0.2, 1)), 180);
    }
    simulation->sensor = sw_simulated_spinner(16, 1800);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.5), 0);
    sw_simulation_add_waypoint(simulation, 2, sw_vec3(11, 0, 1.5), 0);
    assert_tracks(simulation, NULL, 0.02);
    assert_tracks(simulation, shuffle, 0.02);
}

static void test_painted_corridor(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(TRUE);
    assert_tracks(simulation, NULL, 0.03);
}

static void test_painted_corridor_from_rest(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(TRUE);
    simulation->sensor = sw_simulated_spinner(16, 1800);
    simulation->path = pull_away;
    simulation->duration = 3;
    for (simulation->seed = 1; simulation->seed <= 4; simulation->seed++)
        g_assert_cmpfloat(assert_tracks(simulation, NULL, 0.02).worst_radians, <, 0.1 * SW_DEGREE);
}

static gboolean wash_off_paint(SwScan *scan)
{
    if (scan->index >= 50)
        memset(scan->cloud.intensity, 0, scan->cloud.count * sizeof(float));
    return TRUE;
}

static void test_bare_corridor_coasts(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(TRUE);
    Outcome outcome = assert_tracks(simulation, wash_off_paint, 0.4);
    g_assert_cmpuint(outcome.health[SW_HEALTH_WEAK], >=, 45);
    g_assert_cmpfloat(outcome.widest_deviation, >, 0.1);
}

static gboolean wash_off_some_paint(SwScan *scan)
{
    return scan->index >= 52 || wash_off_paint(scan);
}

static void test_moment_without_hold_is_bridged(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(TRUE);
    simulation->duration = 6;
    g_assert_cmpuint(assert_tracks(simulation, wash_off_some_paint, 0.03).health[SW_HEALTH_WEAK],
                     ==, 0);
}

static gboolean empty_some(SwScan *scan)
{
    if (scan->index == 15 || scan->index == 3)
        scan->cloud.count = scan->index == 15 ? 0 : 3;
    for (guint i = 0; scan->index == 25 && i < scan->cloud.count; i++)
        sw_cloud_set_position(&scan->cloud, i, sw_vec3(0.1, 0, 0));
    return TRUE;
}

static void test_empty_scans(void)
{
    g_autoptr(SwSimulation) simulation = short_street();
    Outcome outcome = assert_tracks(simulation, empty_some, 0.02);
    g_assert_cmpuint(outcome.warnings, ==, 1);
    g_assert_cmpuint(outcome.health[SW_HEALTH_WEAK], >=, 3);
}

static gboolean empty_first(SwScan *scan)
{
    if (scan->index == 0)
        scan->cloud.count = 0;
    return TRUE;
}

static void test_empty_first_scan(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_room();
    g_assert_cmpuint(assert_tracks(simulation, empty_first, 0.2).warnings, ==, 1);
}

static gboolean scatter(SwScan *scan, gint64 first, gint64 last)
{
    SwRandom random = {(guint64)scan->index};
    for (guint i = 0; scan->index >= first && scan->index <= last && i < scan->cloud.count; i++)
        sw_cloud_set_position(&scan->cloud, i, sw_test_random_vec3(&random, 20));
    return TRUE;
}

static gboolean scatter_one(SwScan *scan)
{
    return scatter(scan, 20, 20);
}

static gboolean scatter_many(SwScan *scan)
{
    return scatter(scan, 15, 26);
}

static void test_bad_scan_is_left_out(void)
{
    g_autoptr(SwSimulation) simulation = short_street();
    Outcome outcome = track(simulation, scatter_one);
    g_assert_cmpuint(outcome.health[SW_HEALTH_LOST], ==, 1);
    g_assert_cmpfloat(outcome.worst_metres, <, 0.02);
}

static void test_found_again_after_a_loss(void)
{
    g_autoptr(SwSimulation) simulation = short_street();
    simulation->duration = 6;
    Outcome outcome = track(simulation, scatter_many);
    g_assert_cmpuint(outcome.health[SW_HEALTH_LOST], >=, 4);
    g_assert_cmpuint(outcome.health[SW_HEALTH_RECOVERED], ==, 1);
    g_assert_cmpfloat(outcome.widest_deviation, <, 0.2);
    g_assert_cmpfloat(outcome.last_step_error, <, 0.03);
}

static gboolean drop_times(SwScan *scan)
{
    scan->has_point_times = FALSE;
    scan->time += 0.05;
    memset(scan->cloud.time, 0, scan->cloud.count * sizeof(float));
    return TRUE;
}

static SwPose stop_and_go(const SwSimulation *simulation, double time)
{
    return sw_simulation_follow_waypoints(simulation, floor(time * 10 + 1e-6) / 10);
}

static SwPose wait_at_the_lights(const SwSimulation *simulation, double time)
{
    return stop_and_go(simulation, time - CLAMP(time - 2.4, 0, 1.2));
}

static gboolean keep_keyframes(SwScan *scan)
{
    return drop_times(scan) && scan->index % 2 == 0 && (scan->index <= 24 || scan->index > 36);
}

/* Keyframes are spaced by distance, so a wait shows only in their stamps. */
static void test_keyframes_after_a_wait(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_street();
    simulation->sensor = sw_simulated_spinner(32, 600);
    simulation->path = wait_at_the_lights;
    simulation->duration = 5;
    assert_tracks(simulation, keep_keyframes, 0.02);
}

static gboolean thin_out(SwScan *scan)
{
    g_auto(SwCloud) thinned = {0};
    g_auto(SwVoxelTable) seen = {0};
    sw_cloud_thin(&thinned, &scan->cloud, 0.5, &seen);
    sw_cloud_copy(&scan->cloud, &thinned);
    return drop_times(scan);
}

static SwPose start_anywhere(const SwSimulation *simulation, double time)
{
    return stop_and_go(simulation, time + 0.7 * (double)simulation->seed);
}

/* One thinned scan is too poor a map for the next. */
static void test_thinned_keyframes_from_anywhere(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_street();
    simulation->path = start_anywhere;
    simulation->duration = 1.2;
    for (simulation->seed = 1; simulation->seed <= 6; simulation->seed++)
        assert_tracks(simulation, thin_out, 0.02);
}

/* The traces of the beams travel with the sensor, and must not vouch for its standing still. */
static void test_start_in_a_bare_corridor(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(FALSE);
    simulation->duration = 2;
    g_assert_cmpuint(track(simulation, NULL).health[SW_HEALTH_WEAK], >=, 17);
}

static gboolean keep_sector(SwScan *scan)
{
    guint kept = 0;
    for (guint i = 0; i < scan->cloud.count; i++)
        if (fabsf(atan2f(scan->cloud.y[i], scan->cloud.x[i])) < 60 * SW_DEGREE)
            sw_cloud_set(&scan->cloud, kept++, sw_cloud_get(&scan->cloud, i));
    scan->cloud.count = kept;
    return TRUE;
}

static gboolean stamp_at_end(SwScan *scan)
{
    scan->time += 0.1;
    for (guint i = 0; i < scan->cloud.count; i++)
        scan->cloud.time[i] -= 0.1F;
    return TRUE;
}

static gboolean lose_every_second(SwScan *scan)
{
    return scan->index % 2 == 0;
}

static gboolean lose_a_second(SwScan *scan)
{
    return scan->index < 15 || scan->index >= 25;
}

static gboolean keep_one_scan(SwScan *scan)
{
    return scan->index == 0;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *path;
        Mishap mishap;
    } streets[] = {
        {"/tracking/street/full-speed", NULL},
        {"/tracking/street/shuffled", shuffle},
        {"/tracking/street/sector", keep_sector},
        {"/tracking/street/stamped-at-end", stamp_at_end},
        {"/tracking/street/every-second-lost", lose_every_second},
        {"/tracking/street/gap", lose_a_second},
        {"/tracking/street/one-scan", keep_one_scan},
    };
    sw_test_init(&argc, &argv);
    for (guint i = 0; i < G_N_ELEMENTS(streets); i++)
        g_test_add_data_func(streets[i].path, &streets[i].mishap, test_street);
    g_test_add_func("/tracking/mountings", test_mountings);
    g_test_add_func("/tracking/room", test_room);
    g_test_add_func("/tracking/long-wait", test_long_wait);
    g_test_add_func("/tracking/stairwell", test_stairwell);
    g_test_add_func("/tracking/narrow-view", test_narrow_view);
    g_test_add_func("/tracking/changing-scale", test_from_a_shed_into_the_street);
    g_test_add_func("/tracking/swinging", test_swinging);
    g_test_add_func("/tracking/traffic", test_traffic_at_our_speed);
    g_test_add_func("/tracking/start/boxed-in", test_boxed_in_from_the_start);
    g_test_add_func("/tracking/start/motorway", test_motorway_at_full_speed);
    g_test_add_func("/tracking/start/tunnel", test_tunnel_at_full_speed);
    g_test_add_func("/tracking/start/thinned", test_thinned_keyframes_from_anywhere);
    g_test_add_func("/tracking/start/bare-corridor", test_start_in_a_bare_corridor);
    g_test_add_func("/tracking/painted-corridor", test_painted_corridor);
    g_test_add_func("/tracking/painted-corridor-from-rest", test_painted_corridor_from_rest);
    g_test_add_func("/tracking/bare-corridor", test_bare_corridor_coasts);
    g_test_add_func("/tracking/moment-without-hold", test_moment_without_hold_is_bridged);
    g_test_add_func("/tracking/empty-scans", test_empty_scans);
    g_test_add_func("/tracking/empty-first-scan", test_empty_first_scan);
    g_test_add_func("/tracking/bad-scan", test_bad_scan_is_left_out);
    g_test_add_func("/tracking/loss", test_found_again_after_a_loss);
    g_test_add_func("/tracking/keyframes-after-a-wait", test_keyframes_after_a_wait);
    return g_test_run();
}

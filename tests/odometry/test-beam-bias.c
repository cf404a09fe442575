#include "demo/scenes.h"
#include "odometry/odometry.h"
#include "odometry/tracker/beam-bias.h"
#include "support/support.h"

#define FAULTY_RING 4
#define FAULT 0.002F /* radians */
#define HEIGHT 1.8

/* The mean height of a ring's points above the ground. */
static double height_of_ring(const SwCloud *cloud, guint ring)
{
    double sum = 0;
    guint count = 0;
    for (guint i = 0; i < cloud->count; i++) {
        sum += cloud->ring[i] == ring ? cloud->z[i] + HEIGHT : 0;
        count += cloud->ring[i] == ring;
    }
    return sum / count;
}

static void map_level_ground(SwSurfelMap *map, const SwSweep *still)
{
    g_auto(SwCloud) ground = {0};
    for (int x = -100; x < 100; x++)
        for (int y = -100; y < 100; y++)
            sw_cloud_append(&ground, (SwPoint){0.2F * (float)x, 0.2F * (float)y, -HEIGHT});
    sw_surfel_map_insert(map, &ground, still, 0.25);
}

static void scan_with_fault(SwSimulation *simulation, guint index, SwScan *scan)
{
    sw_simulation_scan(simulation, index, scan);
    SwCloud *seen = &scan->cloud;
    for (guint i = 0; i < seen->count; i++)
        seen->z[i] += seen->ring[i] == FAULTY_RING ? FAULT * hypotf(seen->x[i], seen->y[i]) : 0;
}

static void test_one_beam_is_corrected(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulation_new();
    sw_world_add_ground(simulation->world, 20);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, HEIGHT), 0);
    g_auto(SwScan) scan = {0};
    scan_with_fault(simulation, 0, &scan);
    const SwCloud *seen = &scan.cloud;
    g_assert_cmpfloat(height_of_ring(seen, FAULTY_RING), >, 0.025);

    const SwSweep still = {.n_knots = 1, .knots = {SW_POSE_IDENTITY}};
    SwSurfelMap map = {0};
    SwMatches matches = {0};
    SwBeamBias bias = {0};
    g_auto(SwCloud) corrected = {0};
    map_level_ground(&map, &still);
    for (int round = 0; round < 200; round++) {
        sw_cloud_copy(&corrected, seen);
        sw_beam_bias_correct(&bias, &corrected);
        sw_matches_find(&matches, &map, &corrected, &still, SW_MATCH_FINE);
        sw_beam_bias_learn(&bias, &matches, &still, 0.02);
    }
    for (guint ring = FAULTY_RING - 1; ring <= FAULTY_RING + 1; ring++)
        g_assert_cmpfloat(fabs(height_of_ring(&corrected, ring)), <, 0.005);
    sw_matches_clear(&matches);
    sw_surfel_map_clear(&map);
}

/* Of the last scan's stored points on the road, the share that is 2 cm above it. */
static double share_lifted(double learning)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->sensor = sw_simulated_spinner(16, 900);
    street->sensor.noise = 0;
    SwSettings settings = sw_settings_default();
    settings.keyframe_voxel = 0.05;
    settings.keyframe_spacing = 0.1;
    SwTrackerParameters parameters = sw_tracker_parameters;
    parameters.beam_learning = learning;
    g_autoptr(SwOdometry) odometry = sw_odometry_new(&settings);
    sw_odometry_set_parameters(odometry, &parameters);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < 50; i++) {
        scan_with_fault(street, i, &scan);
        g_assert_true(sw_odometry_prepare(odometry, &scan, prepared, NULL));
        sw_odometry_track(odometry, prepared);
    }
    sw_odometry_finish(odometry);

    g_autoptr(SwKeyframe) last = NULL;
    for (SwKeyframe *next; (next = sw_odometry_pop_keyframe(odometry)); last = next)
        sw_keyframe_free(last);
    g_assert(last != NULL);
    guint ground = 0, lifted = 0;
    for (guint i = 0; i < last->cloud->count; i++) {
        SwVec3 point = sw_cloud_position(last->cloud, i);
        SwVec3 placed = sw_pose_apply(sw_simulation_pose(street, last->time), point);
        gboolean is_road = placed.z < 0.06 && fabs(placed.y) < 3 && sw_vec3_norm(point) < 20;
        ground += is_road;
        lifted += is_road && placed.z > 0.02;
    }
    g_test_message("%u of %u lifted", lifted, ground);
    return (double)lifted / ground;
}

static void test_finer_keyframes_are_corrected(void)
{
    g_assert_cmpfloat(share_lifted(0.1), <, share_lifted(0) / 3);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/beam-bias/one-beam-is-corrected", test_one_beam_is_corrected);
    g_test_add_func("/beam-bias/finer-keyframes", test_finer_keyframes_are_corrected);
    return g_test_run();
}

#include "base/error.h"
#include "demo/scenes.h"
#include "odometry/published/features.h"
#include "odometry/published/occupancy-map.h"
#include "support/support.h"

#define BEAMS 16
#define COLUMNS 900

/* From the middle of a hall of 12 x 12 m, with a poster from x = 1 to 2 on one wall. */
static void scan_hall(SwScan *scan, SwSimulatedSensor sensor)
{
    g_autoptr(SwSimulation) hall = sw_simulation_new();
    hall->sensor = sensor;
    sw_world_add_box(hall->world, sw_vec3(-6, -6, -5), sw_vec3(6, 6, 5), 40);
    sw_world_add_paint(hall->world, sw_vec3(1, 5.5, -4), sw_vec3(2, 6.5, 4), 160);
    sw_simulation_scan(hall, 0, scan);
}

static void shuffle(SwCloud *cloud)
{
    SwRandom random = {3};
    for (guint i = cloud->count - 1; i > 0; i--) {
        guint j = sw_random_index(&random, i + 1);
        SwPoint held = sw_cloud_get(cloud, i);
        sw_cloud_set(cloud, i, sw_cloud_get(cloud, j));
        sw_cloud_set(cloud, j, held);
    }
}

static void order_by_ring(SwCloud *cloud)
{
    g_auto(SwCloud) copy = {0};
    sw_cloud_copy(&copy, cloud);
    cloud->count = 0;
    for (guint ring = 0; ring < BEAMS; ring++)
        for (guint i = 0; i < copy.count; i++)
            if (copy.ring[i] == ring)
                sw_cloud_append(cloud, sw_cloud_get(&copy, i));
}

enum {
    NO_RINGS = 1,
    NO_TIMES = 2,
    SHUFFLED = 4,
    BY_RING = 8
};

/* The intensities take the true rings. */
static void strip(SwScan *scan, int how)
{
    if (how & SHUFFLED)
        shuffle(&scan->cloud);
    if (how & BY_RING)
        order_by_ring(&scan->cloud);
    scan->has_rings &= !(how & NO_RINGS);
    scan->has_point_times &= !(how & NO_TIMES);
    for (guint i = 0; i < scan->cloud.count; i++) {
        scan->cloud.intensity[i] = scan->cloud.ring[i];
        scan->cloud.ring[i] *= scan->has_rings;
        scan->cloud.time[i] *= (float)scan->has_point_times;
    }
}

static void test_spinner(void)
{
    SwSettings settings = sw_settings_default();
    for (int how = 0; how < SHUFFLED + BY_RING; how++) {
        g_auto(SwScan) scan = {0};
        g_auto(SwScanLines) lines = {0};
        scan_hall(&scan, sw_simulated_spinner(BEAMS, COLUMNS));
        strip(&scan, how);
        g_assert_true(sw_scan_lines_trace(&lines, &settings, &scan, NULL));
        g_assert_cmpuint(lines.n_lines, ==, BEAMS);
        g_assert_cmpuint(lines.points.count, ==, BEAMS * COLUMNS);

        /* From the order alone, a line's very first point may fall to the line before. */
        guint misplaced = 0, leaps = 0;
        const SwCloud *points = &lines.points;
        for (guint i = 1; i < points->count; i++) {
            misplaced += points->ring[i] != (guint)points->intensity[i];
            leaps += sw_vec3_distance(sw_cloud_position(points, i),
                                      sw_cloud_position(points, i - 1)) > 0.2;
        }
        g_assert_cmpuint(misplaced, <, BEAMS);
        g_assert_cmpuint(leaps, <, BEAMS);
    }
}

/* As a folder of keyframes holds it: one point in three, in the frame of the vehicle. Most of them
 * lie on the ground, which from its own height looks like one very sharp beam. */
static void test_raised_fan(void)
{
    SwSettings settings = sw_settings_default();
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->sensor = sw_simulated_spinner(BEAMS, COLUMNS);
    g_auto(SwScan) scan = {0};
    g_auto(SwScanLines) lines = {0};
    sw_simulation_scan(street, 0, &scan);
    strip(&scan, NO_RINGS | NO_TIMES | SHUFFLED);
    scan.cloud.count /= 3;
    double height = sw_simulation_pose(street, 0).translation.z;
    for (guint i = 0; i < scan.cloud.count; i++)
        scan.cloud.z[i] += (float)height;

    g_assert_true(sw_scan_lines_trace(&lines, &settings, &scan, NULL));
    g_assert_cmpfloat_with_epsilon(lines.fan.apex, height, 0.03);
    g_assert_cmpuint(lines.n_lines, ==, BEAMS);
    for (guint i = 0; i < lines.points.count; i++)
        g_assert_cmpuint(lines.points.ring[i], ==, (guint)lines.points.intensity[i]);
}

/* Four beams, one above the other, draw a rosette in turns, and one return in fifty is missing. */
static void test_beams_in_turns(void)
{
    SwSettings settings = sw_settings_default();
    g_auto(SwScan) scan = {0};
    g_auto(SwScanLines) lines = {0};
    SwRandom random = {2};
    for (int firing = 0; firing < 1500; firing++) {
        double y = cos(0.012 * firing) + cos(0.0075 * firing);
        double z = sin(0.012 * firing) - sin(0.0075 * firing);
        for (int beam = 0; beam < 4; beam++)
            if (sw_random_index(&random, 50) > 0)
                sw_cloud_append(&scan.cloud,
                                (SwPoint){8, (float)(2 * y), (float)(2 * z + 0.15 * beam),
                                          .intensity = (float)beam});
    }
    g_assert_true(sw_scan_lines_trace(&lines, &settings, &scan, NULL));
    g_assert_cmpuint(lines.n_lines, ==, 12);
    guint changes = 0;
    for (guint i = 1; i < lines.points.count; i++)
        changes += lines.points.intensity[i] != lines.points.intensity[i - 1];
    g_assert_cmpuint(changes, <, lines.points.count / 100);
}

static void test_rosette(void)
{
    SwSettings settings = sw_settings_default();
    for (int timed = 1; timed >= 0; timed--) {
        g_auto(SwScan) scan = {0};
        g_auto(SwScanLines) lines = {0};
        g_autoptr(GError) error = NULL;
        scan_hall(&scan, sw_simulated_solid_state(40 * SW_DEGREE, 10000));
        strip(&scan, NO_RINGS | SHUFFLED | (timed ? 0 : NO_TIMES));
        for (int i = 0; i < 3 && !error; i++)
            sw_scan_lines_trace(&lines, &settings, &scan, &error);
        if (timed) {
            g_assert_no_error(error);
            g_assert_cmpuint(lines.points.count, ==, scan.cloud.count);
            g_assert_cmpfloat_with_epsilon(lines.view, 20 * SW_DEGREE, SW_DEGREE);
            for (guint i = 1; i < lines.points.count; i++)
                g_assert_cmpfloat(lines.points.time[i], >, lines.points.time[i - 1]);
        } else {
            g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
            g_assert_nonnull(strstr(error->message, "litamin"));
        }
    }
}

static void test_features(void)
{
    SwSettings settings = sw_settings_default();
    g_auto(SwScan) scan = {0};
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    prepared->voxel = 0.25;
    SwExtractor extractor = {0};
    scan_hall(&scan, sw_simulated_spinner(BEAMS, COLUMNS));
    g_assert_true(sw_extractor_begin(&extractor, &settings, &scan, NULL));
    sw_extractor_find_shapes(&extractor, prepared);
    sw_extractor_find_contrasts(&extractor, &prepared->features[SW_CONTRASTS]);
    sw_extractor_clear(&extractor);

    const SwCloud *edges = &prepared->features[SW_EDGES], *flats = &prepared->features[SW_FLATS];
    g_assert_cmpuint(edges->count, ==, 4 * BEAMS);
    for (guint i = 0; i < edges->count; i++)
        g_assert_cmpfloat(MIN(fabsf(edges->x[i]), fabsf(edges->y[i])), >, 5.8);
    g_assert_cmpuint(flats->count, ==, 6 * 4 * BEAMS);
    for (guint i = 0; i < flats->count; i++)
        g_assert_cmpfloat(MIN(fabsf(flats->x[i]), fabsf(flats->y[i])), <, 5.8);

    const SwCloud *contrasts = &prepared->features[SW_CONTRASTS];
    g_assert_cmpuint(contrasts->count, ==, 2 * BEAMS);
    for (guint i = 0; i < contrasts->count; i++)
        g_assert_cmpfloat_with_epsilon(fabs(contrasts->x[i] - 1.5), 0.5, 0.04);
}

static void test_occupancy(void)
{
    g_auto(SwOccupancyMap) map = {0};
    g_auto(SwCloud) cloud = {0};
    SwVec3 sensor = {0.5, 0.5, 0.5}, walker = {4.5, 0.5, 0.5}, wall = {9.5, 0.5, 0.5};
    sw_cloud_append(&cloud, (SwPoint){0});
    for (int i = 0; i < 12; i++) {
        sw_cloud_set_position(&cloud, 0, i == 0 ? walker : wall);
        sw_occupancy_map_add(&map, &cloud, 1);
        sw_occupancy_map_pass_ray(&map, sensor, sw_cloud_position(&cloud, 0));
    }
    g_assert_cmpfloat(sw_voxel_occupancy(sw_voxel_map_find(&map.grid, walker)), <, 0.2);
    g_assert_cmpfloat(sw_voxel_occupancy(sw_voxel_map_find(&map.grid, wall)), >, 0.9);

    g_assert_true(sw_occupancy_map_renew(&map, 5));
    g_assert_null(sw_voxel_map_find(&map.grid, walker));
    g_assert_cmpuint(sw_voxel_count(sw_voxel_map_find(&map.grid, wall)), ==, 11);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/lines/spinner", test_spinner);
    g_test_add_func("/lines/raised-fan", test_raised_fan);
    g_test_add_func("/lines/beams-in-turns", test_beams_in_turns);
    g_test_add_func("/lines/rosette", test_rosette);
    g_test_add_func("/lines/features", test_features);
    g_test_add_func("/lines/occupancy", test_occupancy);
    return g_test_run();
}

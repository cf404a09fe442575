#include "base/error.h"
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "input/recording.h"
#include "support/support.h"

static SwSimulation *cross_bare_room(void)
{
    SwSimulation *simulation = sw_simulation_new();
    sw_world_add_box(simulation->world, sw_vec3(-8, -8, -8), sw_vec3(8, 8, 8), 100);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(-1, 0, 0), 0);
    sw_simulation_add_waypoint(simulation, 0.5, sw_vec3(1, 1, 0), 1);
    simulation->carrier_from_sensor = sw_quat_from_euler(0.3, 0.2, 0);
    return simulation;
}

/* The RMS distance from the bare room's walls, of points placed by their true poses. */
static double distance_from_walls(const SwSimulation *simulation, const SwScan *scan, double epoch)
{
    double sum = 0;
    for (guint i = 0; i < scan->cloud.count; i++) {
        SwPose pose = sw_simulation_pose(simulation, scan->time - epoch + scan->cloud.time[i]);
        SwVec3 p = sw_pose_apply(pose, sw_cloud_position(&scan->cloud, i));
        sum += pow(fmax(fabs(p.x), fmax(fabs(p.y), fabs(p.z))) - 8, 2);
    }
    return sqrt(sum / scan->cloud.count);
}

static void test_points_lie_on_walls(void)
{
    const SwSimulatedSensor sensors[] = {sw_simulated_spinner(16, 200),
                                         sw_simulated_spinner(32, 100),
                                         sw_simulated_solid_state(40 * SW_DEGREE, 3200)};
    g_autoptr(SwSimulation) simulation = cross_bare_room();
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < G_N_ELEMENTS(sensors); i++) {
        simulation->sensor = sensors[i];
        sw_simulation_scan(simulation, 2, &scan);
        g_assert_cmpuint(scan.cloud.count, ==, 3200);
        g_assert_cmpfloat_with_epsilon(distance_from_walls(simulation, &scan, 0), 0.009, 0.002);
        simulation->sensor.noise = 0;
        sw_simulation_scan(simulation, 2, &scan);
        g_assert_cmpfloat(distance_from_walls(simulation, &scan, 0), <, 1e-5);
    }
}

/* No path jumps, touches a wall or looks into the void. */
static void test_scenes_are_passable(void)
{
    SwSimulation *scenes[] = {sw_simulate_village(),      sw_simulate_room(),
                              sw_simulate_stairwell(),    sw_simulate_corridor(FALSE),
                              sw_simulate_corridor(TRUE), sw_simulate_street(),
                              sw_simulate_twin_rooms(),   sw_simulate_twin_storeys()};
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < G_N_ELEMENTS(scenes); i++) {
        g_autoptr(SwSimulation) scene = scenes[i];
        scene->sensor = sw_simulated_spinner(16, 24);
        for (guint index = 0; index < sw_simulation_count_scans(scene); index++) {
            sw_simulation_scan(scene, index, &scan);
            g_assert_cmpuint(scan.cloud.count, >, 16 * 24 / 2);
            for (guint k = 0; k < scan.cloud.count; k++)
                g_assert_cmpfloat(sw_vec3_norm(sw_cloud_position(&scan.cloud, k)), >, 0.3);
            sw_assert_pose_near(sw_simulation_pose(scene, scan.time),
                                sw_simulation_pose(scene, scan.time + 0.1), 0.81, 0.15);
        }
    }
}

static void test_village_repeats_its_start(void)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    SwPose end = sw_simulation_pose(village, village->duration);
    sw_assert_pose_near(end, sw_simulation_pose(village, 6), 0.1, 0.15);
}

static void assert_reads_back(const SwSimulation *simulation, const char *path, guint points)
{
    SwSettings settings = sw_settings_default();
    g_autoptr(GError) error = NULL;
    g_autoptr(SwRecording) recording = sw_recording_open(path, &settings, &error);
    g_assert_no_error(error);
    g_auto(SwScan) scan = {0};
    guint total = 0;
    while (sw_recording_read(recording, &scan, &error)) {
        g_assert_cmpfloat(distance_from_walls(simulation, &scan, SW_SIMULATION_EPOCH), <, 0.002);
        total += scan.cloud.count;
    }
    g_assert_no_error(error);
    g_assert_cmpuint(total, ==, points);
}

static void test_files_read_back(void)
{
    g_autoptr(SwSimulation) simulation = cross_bare_room();
    simulation->sensor.noise = 0;
    g_autofree char *capture = sw_test_path("room.pcap"), *folder = sw_test_path("room");
    g_autofree char *scans = sw_test_path("room/scans");
    g_assert_true(sw_simulation_write_capture(simulation, capture, NULL, NULL));
    assert_reads_back(simulation, capture, 5 * 16 * 1800);
    g_assert_true(sw_simulation_write_folder(simulation, folder, NULL, NULL));
    assert_reads_back(simulation, scans, 5 * 16 * 360);
}

static void test_capture_is_repeatable(void)
{
    g_autoptr(SwSimulation) simulation = cross_bare_room();
    g_autofree char *path = sw_test_path("room.pcap");
    g_autofree char *first = NULL, *second = NULL;
    gsize first_size, second_size;
    g_assert_true(sw_simulation_write_capture(simulation, path, NULL, NULL));
    g_assert_true(g_file_get_contents(path, &first, &first_size, NULL));
    g_assert_true(sw_simulation_write_capture(simulation, path, NULL, NULL));
    g_assert_true(g_file_get_contents(path, &second, &second_size, NULL));
    g_assert_cmpuint(first_size, ==, 24 + 5 * 75 * 1264);
    g_assert_cmpmem(first, first_size, second, second_size);
}

static void test_failure_leaves_nothing(void)
{
    g_autoptr(SwSimulation) simulation = cross_bare_room();
    g_autofree char *path = sw_test_path("room.pcap"), *folder = g_path_get_dirname(path);
    g_autofree char *unreachable = sw_test_path("missing/room.pcap");
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GError) error = NULL;

    g_assert_false(sw_simulation_write_capture(simulation, unreachable, NULL, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_IO);
    g_assert_true(g_str_has_prefix(error->message, unreachable));
    g_clear_error(&error);

    g_cancellable_cancel(cancellable);
    g_assert_false(sw_simulation_write_capture(simulation, path, cancellable, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    g_assert_null(g_dir_read_name(listing));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/simulation/points-lie-on-walls", test_points_lie_on_walls);
    g_test_add_func("/simulation/scenes-are-passable", test_scenes_are_passable);
    g_test_add_func("/simulation/village-repeats-its-start", test_village_repeats_its_start);
    g_test_add_func("/simulation/files-read-back", test_files_read_back);
    g_test_add_func("/simulation/capture-is-repeatable", test_capture_is_repeatable);
    g_test_add_func("/simulation/failure-leaves-nothing", test_failure_leaves_nothing);
    return g_test_run();
}

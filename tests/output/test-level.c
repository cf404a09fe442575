#include "base/error.h"
#include "output/placing/level.h"
#include "site.h"

static double degrees_off_level(const SwSimulation *simulation, SwPose world_from_map)
{
    SwQuat map_from_truth = sw_quat_inverse(sw_simulation_pose(simulation, 0).rotation);
    SwVec3 up =
        sw_quat_apply(world_from_map.rotation, sw_quat_apply(map_from_truth, sw_vec3(0, 0, 1)));
    return atan2(hypot(up.x, up.y), up.z) / SW_DEGREE;
}

static void assert_levels(SwSimulation *simulation, double roll, double pitch)
{
    simulation->carrier_from_sensor = sw_quat_from_euler(roll * SW_DEGREE, pitch * SW_DEGREE, 0.3);
    g_autoptr(SwProject) project = site_create(simulation, "site.scanweave");
    g_autoptr(SwMap) map = sw_project_get_map(project);
    SwPose levelled;
    g_assert_true(sw_level_find(project, map, &levelled, NULL));
    g_test_message("roll %g, pitch %g: %.3f", roll, pitch, degrees_off_level(simulation, levelled));
    g_assert_cmpfloat(degrees_off_level(simulation, levelled), <, 0.12);
    g_assert_cmpfloat(sw_vec3_norm(levelled.translation), <, 1e-9);
}

static const double mountings[][2] = {{0, 0}, {20, 0}, {0, 45}, {90, 0}, {0, 90}, {180, 0}};

static void test_street(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 3;
    for (gsize i = 0; i < G_N_ELEMENTS(mountings); i++)
        assert_levels(street, mountings[i][0], mountings[i][1]);
}

static void test_room(void)
{
    g_autoptr(SwSimulation) room = sw_simulate_room();
    room->sensor = sw_simulated_spinner(32, 120);
    for (gsize i = 0; i < G_N_ELEMENTS(mountings); i++)
        assert_levels(room, mountings[i][0], mountings[i][1]);
}

static void test_floor_hardly_seen(void)
{
    SwSimulation *scenes[] = {sw_simulate_room(), sw_simulate_stairwell(),
                              sw_simulate_corridor(FALSE)};
    for (gsize i = 0; i < G_N_ELEMENTS(scenes); i++) {
        g_autoptr(SwSimulation) scene = scenes[i];
        assert_levels(scene, 5, -3);
    }
}

static void test_three_points(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 1;
    street->carrier_from_sensor = sw_quat_from_euler(2.9, 0.4, 1);
    g_autoptr(SwProject) project = site_create(street, "site.scanweave");
    SwPose placed = {{500000, 5400000, 300}, sw_quat_from_euler(0.1, 0, 2)};
    site_place(project, placed);
    g_autoptr(SwMap) map = sw_project_get_map(project);
    SwPose from_truth = sw_pose_compose(placed, sw_pose_inverse(sw_simulation_pose(street, 0)));
    SwVec3 a = sw_pose_apply(from_truth, sw_vec3(0, -2, 0));
    SwVec3 b = sw_pose_apply(from_truth, sw_vec3(9, 0, 0));
    SwVec3 c = sw_pose_apply(from_truth, sw_vec3(2, 3, 0));

    SwPose levelled;
    for (int order = 0; order < 2; order++) {
        const SwVec3 points[] = {a, order ? b : c, order ? c : b};
        g_assert_true(sw_level_from_points(map, points, &levelled, NULL));
        g_assert_cmpfloat(degrees_off_level(street, levelled), <, 1e-5);
        g_assert_cmpfloat(sw_vec3_distance(levelled.translation, placed.translation), <, 1e-6);
    }
    g_autoptr(GError) error = NULL;
    const SwVec3 line[] = {a, b, sw_vec3_lerp(a, b, 0.3)};
    g_assert_false(sw_level_from_points(map, line, &levelled, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_FAILED);
}

static void test_nothing_flat(void)
{
    g_autoptr(SwSimulation) nothing = sw_simulation_new();
    nothing->duration = 0.5;
    g_autoptr(SwProject) project = site_create(nothing, "site.scanweave");
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_level_find(project, map, &(SwPose){0}, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_FAILED);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/level/street", test_street);
    g_test_add_func("/level/room", test_room);
    g_test_add_func("/level/floor-hardly-seen", test_floor_hardly_seen);
    g_test_add_func("/level/three-points", test_three_points);
    g_test_add_func("/level/nothing-flat", test_nothing_flat);
    return g_test_run();
}

#include "site.h"

/* The share of the points in a box of the simulation's world that cleaning leaves. */
static double share_kept(SwProject *project, SwVec3 low, SwVec3 high)
{
    SwExportOptions options = sw_export_options_default();
    options.box = (SwBox){low, high};
    double kept = site_count(project, options);
    options.keep_moving = TRUE;
    double all = site_count(project, options);
    g_test_message("kept %.0f of %.0f", kept, all);
    g_assert_cmpfloat(all, >, 30);
    return kept / all;
}

static SwProject *create_in_place(const SwSimulation *simulation, SiteHabits habits)
{
    SwProject *project = site_create_with(simulation, "site.scanweave", &habits);
    SwPose sensor_from_cloud = {sw_vec3_scale(habits.rig.origins[0], -1), SW_QUAT_IDENTITY};
    site_place(project, sw_pose_compose(sw_simulation_pose(simulation, 0), sensor_from_cloud));
    return project;
}

/* A walk of 8 s along x, between a wall 5 cm thin at y = 6 and a house at y = -9. */
static SwSimulation *simulate_lane(double speed)
{
    SwSimulation *lane = sw_simulation_new();
    lane->sensor = sw_simulated_spinner(32, 600);
    sw_world_add_ground(lane->world, 40);
    sw_world_add_box(lane->world, sw_vec3(-15, 6, 0), sw_vec3(40, 6.05, 3), 90);
    sw_world_add_box(lane->world, sw_vec3(-15, -14, 0), sw_vec3(40, -9, 6), 90);
    sw_world_add_box(lane->world, sw_vec3(-16, -14, 0), sw_vec3(-15, 7, 6), 90);
    sw_world_add_box(lane->world, sw_vec3(40, -14, 0), sw_vec3(41, 7, 6), 90);
    sw_world_add_pole(lane->world, sw_vec3(8, 4, 0), 0.05, 4, 200);
    sw_world_add(lane->world, (SwSolid){SW_SHAPE_SPHERE, {4, -7, 2}, {3, 3, 3}, 60, .softness = 1});
    sw_simulation_add_waypoint(lane, 0, sw_vec3(0, 0, 1.6), 0);
    sw_simulation_add_waypoint(lane, 8, sw_vec3(8 * speed, 0, 1.6), 0);
    return lane;
}

static void assert_scene_stays(SwProject *project)
{
    g_assert_cmpfloat(share_kept(project, sw_vec3(-14, 5.8, 0.2), sw_vec3(39, 6.2, 4)), >, 0.995);
    g_assert_cmpfloat(share_kept(project, sw_vec3(7.7, 3.7, 0.2), sw_vec3(8.3, 4.3, 4)), >, 0.95);
    g_assert_cmpfloat(share_kept(project, sw_vec3(2, -8.6, 0.2), sw_vec3(6, -5.4, 4)), >, 0.97);
    g_assert_cmpfloat(share_kept(project, sw_vec3(-14, -8, -1), sw_vec3(39, 5, 0.05)), >, 0.99);
}

static SwSimulation *simulate_busy_lane(void)
{
    SwSimulation *lane = simulate_lane(2.5);
    sw_world_add(
        lane->world,
        (SwSolid){SW_SHAPE_CYLINDER, {15, -5, 0.9}, {0.5, 0.5, 1.8}, 80, .velocity = {0, 1.2, 0}});
    sw_world_add(
        lane->world,
        (SwSolid){SW_SHAPE_BOX, {36, -3, 0.9}, {4.2, 1.8, 1.3}, 120, .velocity = {-6, 0, 0}});
    return lane;
}

static void test_person_and_car(gconstpointer habits)
{
    g_autoptr(SwSimulation) lane = simulate_busy_lane();
    g_autoptr(SwProject) project = create_in_place(lane, *(const SiteHabits *)habits);
    g_assert_cmpfloat(share_kept(project, sw_vec3(14, -1.5, 0.4), sw_vec3(16, 5, 2)), <, 0.01);
    g_assert_cmpfloat(share_kept(project, sw_vec3(-2, -4.2, 0.4), sw_vec3(24, -1.8, 2)), <, 0.01);
    assert_scene_stays(project);
}

static void test_operator(gconstpointer habits)
{
    g_autoptr(SwSimulation) lane = simulate_lane(1.4);
    sw_world_add(
        lane->world,
        (SwSolid){
            SW_SHAPE_CYLINDER, {-0.95, 0, 0.9}, {0.5, 0.5, 1.8}, 80, .velocity = {1.4, 0, 0}});
    g_autoptr(SwProject) project = create_in_place(lane, *(const SiteHabits *)habits);
    g_assert_cmpfloat(share_kept(project, sw_vec3(-2, -1, 0.2), sw_vec3(14, 1, 2)), ==, 0);
    assert_scene_stays(project);
}

/* The points in a box after cleaning, over those that clear air gives before it. */
static double share_of_clear(SwProject *dusty, SwProject *clear, SwVec3 low, SwVec3 high)
{
    SwExportOptions options = sw_export_options_default();
    options.box = (SwBox){low, high};
    double kept = site_count(dusty, options);
    options.keep_moving = TRUE;
    return kept / site_count(clear, options);
}

static void test_dust(void)
{
    g_autoptr(SwSimulation) lane = simulate_busy_lane();
    g_autoptr(SwProject) clear = site_create(lane, "clear.scanweave");
    site_place(clear, sw_simulation_pose(lane, 0));
    static const double shares[] = {0.003, 0.03, 0.3};
    for (gsize i = 0; i < G_N_ELEMENTS(shares); i++) {
        g_test_message("a share of %g", shares[i]);
        g_autoptr(SwProject) dusty = create_in_place(lane, (SiteHabits){shares[i]});
        g_assert_cmpfloat(share_kept(dusty, sw_vec3(-8, -1.5, 0.15), sw_vec3(13, 3.5, 4)), <,
                          0.002);
        g_assert_cmpfloat(share_of_clear(dusty, clear, sw_vec3(14, -1.5, 0.4), sw_vec3(16, 5, 2)),
                          <, 0.01);
        g_assert_cmpfloat(
            share_of_clear(dusty, clear, sw_vec3(-2, -4.2, 0.4), sw_vec3(24, -1.8, 2)), <, 0.01);
        g_assert_cmpfloat(share_of_clear(dusty, clear, sw_vec3(-14, 5.8, 0.2), sw_vec3(39, 6.2, 4)),
                          >, 0.955);
        g_assert_cmpfloat(
            share_of_clear(dusty, clear, sw_vec3(7.7, 3.7, 0.2), sw_vec3(8.3, 4.3, 4)), >, 0.9);
    }
}

static void test_sensor_at_rest(void)
{
    g_autoptr(SwSimulation) lane = simulate_lane(0);
    lane->duration = 4;
    sw_world_add(
        lane->world,
        (SwSolid){SW_SHAPE_CYLINDER, {4, -3, 0.9}, {0.5, 0.5, 1.8}, 80, .velocity = {0, 1.5, 0}});
    g_autoptr(SwProject) project = create_in_place(lane, (SiteHabits){0});
    g_assert_cmpfloat(share_kept(project, sw_vec3(3, -2, 0.5), sw_vec3(5, 4, 2)), <, 0.01);
}

/* Their walls keep their place beside the sensor, as a rig does. */
static void test_still_rooms_stay(void)
{
    SwSimulation *scenes[] = {sw_simulate_corridor(FALSE), sw_simulate_room(),
                              sw_simulate_stairwell()};
    for (gsize i = 0; i < G_N_ELEMENTS(scenes); i++) {
        g_autoptr(SwSimulation) scene = scenes[i];
        g_autoptr(SwProject) project = create_in_place(scene, (SiteHabits){0});
        g_assert_cmpfloat(share_kept(project, SW_BOX_ALL.low, SW_BOX_ALL.high), >, 0.99);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    static const SiteHabits plain = {0}, in_vehicle = {.rig = {1, {{1.5, 0, 1.6}}}};
    static const SiteHabits two_sensors = {.rig = {2, {{3, 0, 1.6}, {-1, 0.5, 2.2}}}};
    g_test_add_data_func("/cleaning/person-and-car", &plain, test_person_and_car);
    g_test_add_data_func("/cleaning/person-and-car-in-vehicle-frame", &in_vehicle,
                         test_person_and_car);
    g_test_add_data_func("/cleaning/person-and-car-by-two-sensors", &two_sensors,
                         test_person_and_car);
    g_test_add_data_func("/cleaning/operator", &plain, test_operator);
    g_test_add_data_func("/cleaning/operator-in-vehicle-frame", &in_vehicle, test_operator);
    g_test_add_func("/cleaning/dust", test_dust);
    g_test_add_func("/cleaning/sensor-at-rest", test_sensor_at_rest);
    g_test_add_func("/cleaning/still-rooms-stay", test_still_rooms_stay);
    return g_test_run();
}

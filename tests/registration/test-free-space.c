/* Range images, the free-space check and the correlation, on scans from known poses. */
#include "demo/scenes.h"
#include "registration/correlation.h"
#include "registration/free-space.h"
#include "support/support.h"

#define SCENE_SIZE 16
#define VOXEL 0.25

static SwPose stand(const SwSimulation *simulation, double time)
{
    return *(const SwPose *)simulation->path_data;
}

/* In the frame of a vehicle that is at `world_from_vehicle`, and has its sensor at `origin`. */
static void take_view(SwSimulation *simulation, SwPose world_from_vehicle, SwVec3 origin,
                      guint index, SwCloud *points, SwView *view)
{
    const SwPose vehicle_from_sensor = {origin, SW_QUAT_IDENTITY};
    SwPose world_from_sensor = sw_pose_compose(world_from_vehicle, vehicle_from_sensor);
    g_auto(SwScan) scan = {0};
    simulation->path = stand;
    simulation->path_data = &world_from_sensor;
    sw_simulation_scan(simulation, index, &scan);
    simulation->path_data = NULL;
    points->count = 0;
    sw_cloud_append_moved(points, &scan.cloud, vehicle_from_sensor);
    sw_view_fill(view, points, &(SwSensorRig){1, {origin}}, SCENE_SIZE, VOXEL);
}

static SwPose on_the_street(double x, double degrees)
{
    return (SwPose){{x, 0, 1.8}, sw_quat_from_euler(0, 0, degrees * SW_DEGREE)};
}

static void test_sights(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulation_new();
    sw_world_add_box(simulation->world, sw_vec3(-10, -10, -10), sw_vec3(10, 10, 10), 50);
    sw_world_add_pole(simulation->world, sw_vec3(0, 4, -5), 0.1, 10, 50);
    g_auto(SwCloud) points = {0};
    g_auto(SwView) view = {0};
    take_view(simulation, SW_POSE_IDENTITY, sw_vec3(0, 0, 0), 0, &points, &view);

    /* Along -x the image's columns wrap. */
    for (int side = -1; side <= 1; side += 2) {
        g_assert_cmpint(sw_view_look(&view, sw_vec3(10 * side, 0.01, 0)), ==, SW_SIGHT_SURFACE);
        g_assert_cmpint(sw_view_look(&view, sw_vec3(9 * side, -0.01, 0)), ==, SW_SIGHT_FREE);
        g_assert_cmpint(sw_view_look(&view, sw_vec3(11 * side, 0, 0)), ==, SW_SIGHT_NONE);
    }
    g_assert_cmpint(sw_view_look(&view, sw_vec3(0, 3.9, 0)), ==, SW_SIGHT_SURFACE);
    g_assert_cmpint(sw_view_look(&view, sw_vec3(0, 7, 0)), ==, SW_SIGHT_NONE);
    g_assert_cmpint(sw_view_look(&view, sw_vec3(1, 3.9, 0)), ==, SW_SIGHT_FREE);
    g_assert_cmpint(sw_view_look(&view, sw_vec3(5, 0, 5)), ==, SW_SIGHT_NONE);
    g_assert_cmpint(sw_view_look(&view, sw_vec3(0, 0, 0)), !=, SW_SIGHT_SURFACE);
}

static void assert_parts_right_from_wrong(SwSimulation *simulation, SwVec3 origin)
{
    SwRandom random = {1};
    g_auto(SwCloud) points = {0};
    g_auto(SwView) a = {0};
    g_auto(SwView) b = {0};
    for (int i = 0; i < 4; i++) {
        SwPose here = on_the_street(10 * i, 0), there = on_the_street(10 * i + 5, 20);
        here.translation.z = there.translation.z = 1.8 - origin.z;
        take_view(simulation, here, origin, 0, &points, &a);
        take_view(simulation, there, origin, 10, &points, &b);
        SwPose step = sw_pose_between(here, there);
        SwAgreement right = sw_free_space_check(&a, &b, step);
        g_assert_cmpfloat(right.contradiction, <, 0.08);
        g_assert_cmpfloat(right.coinciding, >, 0.2);

        SwPose nearly = sw_pose_compose(step, sw_test_random_pose(&random, 0.04, 0.001));
        g_assert_cmpfloat(sw_free_space_check(&a, &b, nearly).contradiction, <, 0.08);
        SwPose turned = sw_pose_retract(step, (double[6]){[5] = 10 * SW_DEGREE});
        g_assert_cmpfloat(sw_free_space_check(&a, &b, turned).contradiction, >, 0.2);
        step.translation.x += i % 2 ? 2 : -2;
        g_assert_cmpfloat(sw_free_space_check(&a, &b, step).contradiction, >, 0.12);
    }
}

static SwSimulation *new_street(void)
{
    SwSimulation *simulation = sw_simulate_street();
    simulation->sensor = sw_simulated_spinner(32, 600);
    return simulation;
}

static void test_street(void)
{
    g_autoptr(SwSimulation) simulation = new_street();
    assert_parts_right_from_wrong(simulation, sw_vec3(0, 0, 0));
}

static void test_vehicle_frame(void)
{
    g_autoptr(SwSimulation) simulation = new_street();
    assert_parts_right_from_wrong(simulation, sw_vec3(1.5, 0, 1.8));
}

static void test_traffic(void)
{
    g_autoptr(SwSimulation) simulation = new_street();
    for (int i = -2; i < 5; i++)
        sw_world_add(
            simulation->world,
            (SwSolid){SW_SHAPE_BOX, {14 * i, 3, 0.9}, {4.3, 1.8, 1.5}, 60, .velocity = {-8, 0, 0}});
    assert_parts_right_from_wrong(simulation, sw_vec3(0, 0, 0));
}

/* A slide along it contradicts nothing, and the check says that it cannot tell. */
static void test_bare_corridor(void)
{
    g_autoptr(SwSimulation) simulation = sw_simulate_corridor(FALSE);
    g_auto(SwCloud) points = {0};
    g_auto(SwView) view = {0};
    take_view(simulation, on_the_street(0, 0), sw_vec3(0, 0, 0), 0, &points, &view);
    SwAgreement slid = sw_free_space_check(&view, &view, (SwPose){{1, 0, 0}, SW_QUAT_IDENTITY});
    g_assert_cmpfloat(slid.contradiction, <, 0.05);
    g_assert_cmpfloat(slid.support, <, 2);
}

static void test_empty_view(void)
{
    g_auto(SwView) view = {0};
    sw_view_fill(&view, &(SwCloud){0}, &(SwSensorRig){0}, SCENE_SIZE, VOXEL);
    SwAgreement agreement = sw_free_space_check(&view, &view, SW_POSE_IDENTITY);
    g_assert_cmpfloat(agreement.coinciding + agreement.support + agreement.contradiction, ==, 0);
    SwPose pose;
    g_assert_cmpuint(sw_correlate(&(SwCloud){0}, &view, SW_POSE_IDENTITY, 1, &pose), ==, 0);
}

static void test_correlation(void)
{
    g_autoptr(SwSimulation) simulation = new_street();
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) points = {0};
    g_auto(SwView) view = {0};
    for (int tilt = 0; tilt <= 15; tilt += 15) {
        SwPose mount = {.rotation = sw_quat_from_euler(0, tilt * SW_DEGREE, 0)};
        SwPose here = sw_pose_compose(on_the_street(20, 0), mount);
        SwPose there = sw_pose_compose(on_the_street(27, -35), mount);
        take_view(simulation, here, sw_vec3(0, 0, 0), 0, &cloud, &view);
        take_view(simulation, there, sw_vec3(0, 0, 0), 0, &points, &view);
        SwPose best;
        g_assert_cmpuint(sw_correlate(&cloud, &view, SW_POSE_IDENTITY, 1, &best), ==, 1);
        sw_assert_pose_near(best, sw_pose_between(here, there), 0.8, 3 * SW_DEGREE);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/free-space/sights", test_sights);
    g_test_add_func("/free-space/street", test_street);
    g_test_add_func("/free-space/vehicle-frame", test_vehicle_frame);
    g_test_add_func("/free-space/traffic", test_traffic);
    g_test_add_func("/free-space/bare-corridor", test_bare_corridor);
    g_test_add_func("/free-space/empty-view", test_empty_view);
    g_test_add_func("/free-space/correlation", test_correlation);
    return g_test_run();
}

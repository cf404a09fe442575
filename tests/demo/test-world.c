#include "demo/world.h"
#include "support/support.h"

static SwEcho cast(SwWorld *world, SwVec3 origin, SwVec3 direction, double time)
{
    SwRay ray = {origin, sw_vec3_normalize(direction), 100, time};
    SwEcho echo;
    return sw_world_cast(world, &ray, &echo) ? echo : (SwEcho){-1};
}

static void test_shapes(void)
{
    const struct {
        SwShape shape;
        double yaw;
        SwVec3 origin, direction;
        double range;
    } cases[] = {
        {SW_SHAPE_BOX, 0, {-5, 0, 0}, {1, 0, 0}, 4},
        {SW_SHAPE_BOX, 0, {0.5, 0, 0}, {-1, -0.0, 0}, 1.5},
        {SW_SHAPE_BOX, G_PI / 4, {-5, 0, 0}, {1, 0, 0}, 5 - G_SQRT2},
        {SW_SHAPE_BOX, 0, {-5, 0, 0}, {-1, 0, 0}, -1},
        {SW_SHAPE_ROOF, 0, {0, -5, 0}, {0, 1, 0}, 4.5},
        {SW_SHAPE_ROOF, 0, {0, 0.25, 5}, {0, 0, -1}, 4.5},
        {SW_SHAPE_ROOF, 0, {-5, 0.9, 0.9}, {1, 0, 0}, -1},
        {SW_SHAPE_CYLINDER, 0, {-5, 0.6, 0.9}, {1, 0, 0}, 4.2},
        {SW_SHAPE_CYLINDER, 0, {0.5, 0.5, 5}, {0, 0, -1}, 4},
        {SW_SHAPE_CYLINDER, 0, {0.9, 0.9, 5}, {0, 0, -1}, -1},
        {SW_SHAPE_SPHERE, 0, {-5, 0, 0.8}, {1, -0.0, 0}, 4.4},
        {SW_SHAPE_PAINT, 0, {-5, 0, 0}, {1, 0, 0}, -1},
    };
    for (guint i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SwWorld) world = sw_world_new();
        sw_world_add(world, (SwSolid){cases[i].shape, {0, 0, 0}, {2, 2, 2}, 1, cases[i].yaw});
        g_assert_cmpfloat_with_epsilon(cast(world, cases[i].origin, cases[i].direction, 0).range,
                                       cases[i].range, 1e-9);
    }
}

static void test_paint_and_motion(void)
{
    g_autoptr(SwWorld) world = sw_world_new();
    SwVec3 down = {0, 0, -1};
    sw_world_add_ground(world, 20);
    g_assert_cmpfloat(cast(world, sw_vec3(0, 0, 3), down, 0).reflectivity, ==, 20);

    sw_world_add_paint(world, sw_vec3(-1, -1, -0.1), sw_vec3(1, 1, 0.1), 200);
    sw_world_add(world,
                 (SwSolid){SW_SHAPE_BOX, {-4, 0, 0.5}, {1, 1, 1}, 90, .velocity = {2, 0, 0}});
    g_assert_cmpfloat(cast(world, sw_vec3(0, 0, 3), down, 0).reflectivity, ==, 200);
    g_assert_cmpfloat(cast(world, sw_vec3(2, 0, 3), down, 0).reflectivity, ==, 20);
    g_assert_cmpfloat(cast(world, sw_vec3(0, 0, 3), down, 2).reflectivity, ==, 90);
    g_assert_cmpfloat(cast(world, sw_vec3(0, 0, 3), down, 2).range, ==, 2);
}

/* Moving solids bypass the grid, and at time 0 they stand where still ones would. */
static void test_grid_misses_nothing(void)
{
    g_autoptr(SwWorld) gridded = sw_world_new();
    g_autoptr(SwWorld) listed = sw_world_new();
    SwRandom random = {1};
    for (int i = 0; i < 200; i++) {
        SwSolid solid = {i % SW_SHAPE_PAINT, sw_test_random_vec3(&random, 20),
                         sw_vec3_add(sw_vec3(4, 4, 4), sw_test_random_vec3(&random, 3)), 1, i};
        sw_world_add(gridded, solid);
        solid.velocity.x = 1;
        sw_world_add(listed, solid);
    }
    int hits = 0;
    for (int i = 0; i < 3000; i++) {
        SwVec3 from = sw_test_random_vec3(&random, 30), along = sw_test_random_vec3(&random, 1);
        double range = cast(gridded, from, along, 0).range;
        g_assert_cmpfloat(range, ==, cast(listed, from, along, 0).range);
        hits += range > 0;
    }
    g_assert_cmpint(hits, >, 500);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/world/shapes", test_shapes);
    g_test_add_func("/world/paint-and-motion", test_paint_and_motion);
    g_test_add_func("/world/grid-misses-nothing", test_grid_misses_nothing);
    return g_test_run();
}

#include "loops/ground-finder.h"
#include "support/support.h"

#define HEIGHT 1.8

typedef struct {
    double curvature;  /* of a ridge along y */
    double beam_error; /* in radians, which makes a cone */
    gboolean no_ground;
} Scene;

/* A street between two walls, which have most of the points. */
static SwGround find_in(Scene scene, SwQuat sensor_from_level)
{
    g_auto(SwCloud) cloud = {0};
    SwRandom random = {3};
    for (int i = 0; i < 20000; i++) {
        double x = sw_random_uniform(&random, -25, 25), y = sw_random_uniform(&random, -12, 12);
        SwVec3 point = {x, y,
                        scene.beam_error * hypot(x, y) - scene.curvature * x * x / 2 - HEIGHT};
        if (i % 5 > 1 || scene.no_ground)
            point = sw_vec3(x, y > 0 ? 12 : -12, sw_random_uniform(&random, -HEIGHT, 10));
        point.z += sw_random_normal(&random, 0.005);
        point = sw_quat_apply(sensor_from_level, point);
        sw_cloud_append(&cloud, (SwPoint){(float)point.x, (float)point.y, (float)point.z});
    }
    return sw_find_ground(&(SwKeyframe){.scene_size = 20, .cloud = &cloud});
}

static void test_any_mounting(void)
{
    const double rolls[] = {0, 20, 30, 180};
    for (gsize i = 0; i < G_N_ELEMENTS(rolls); i++) {
        SwQuat mounting = sw_quat_from_euler(rolls[i] * SW_DEGREE, 0.1, 1);
        SwGround ground = find_in((Scene){0}, mounting);
        SwVec3 up = sw_quat_apply(mounting, sw_vec3(0, 0, 1));
        g_assert_cmpfloat(sw_vec3_distance(ground.normal, up), <, 2e-4);
        g_assert_cmpfloat_with_epsilon(ground.height, HEIGHT, 0.002);
        g_assert_cmpfloat_with_epsilon(ground.extent, 24 / sqrt(12), 0.5);
    }
}

static void test_hill_or_beam_error(void)
{
    g_assert_cmpfloat(find_in((Scene){.beam_error = 5e-4}, SW_QUAT_IDENTITY).roughness, <, 0.0006);
    g_assert_cmpfloat(find_in((Scene){.curvature = 2e-4}, SW_QUAT_IDENTITY).roughness, >, 0.004);
}

static void test_none(void)
{
    SwGround between_walls = find_in((Scene){.no_ground = TRUE}, SW_QUAT_IDENTITY);
    SwGround without_points =
        sw_find_ground(&(SwKeyframe){.scene_size = 20, .cloud = &(SwCloud){0}});
    g_assert_false(sw_ground_was_seen(&between_walls));
    g_assert_false(sw_ground_was_seen(&without_points));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/ground/any-mounting", test_any_mounting);
    g_test_add_func("/ground/hill-or-beam-error", test_hill_or_beam_error);
    g_test_add_func("/ground/none", test_none);
    return g_test_run();
}

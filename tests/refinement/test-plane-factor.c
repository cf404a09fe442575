/* The slopes of the bundle adjustment, against numeric ones. */
#include "refinement/plane-factor.h"
#include "support/support.h"

#define BODIES 3
#define EACH 20 /* points */
#define POINTS (BODIES * EACH)
#define UNKNOWNS (6 * BODIES + 1) /* the last is the elevation */
#define STEP 1e-5

typedef struct {
    SwPose poses[BODIES];
    SwPlacedSample points[POINTS];
    SwPlaneFit plane;
} Patch;

static Patch make_patch(SwRandom *random)
{
    Patch patch;
    SwPose map_from_plane = sw_test_random_pose(random, 5, 2);
    for (int body = 0; body < BODIES; body++)
        patch.poses[body] = sw_test_random_pose(random, 10, 2);
    for (int i = 0; i < POINTS; i++) {
        SwVec3 on_plane = sw_test_random_vec3(random, 1), lift = sw_test_random_vec3(random, 10);
        on_plane.z *= 0.02;
        SwVec3 at = sw_pose_apply(map_from_plane, on_plane);
        patch.points[i] = (SwPlacedSample){{{(float)at.x, (float)at.y, (float)at.z},
                                            {(float)lift.x, (float)lift.y, (float)lift.z}},
                                           i / EACH,
                                           (float)sw_random_uniform(random, 0.2, 1)};
    }
    patch.plane = sw_plane_fit(patch.points, POINTS);
    return patch;
}

/* Of point `i`, after a step of one unknown. Those after the elevation are the plane's own. */
static double residual_after(const Patch *patch, int i, int unknown, double step)
{
    const SwPlacedSample *point = &patch->points[i];
    SwVec3 at = sw_vec3_from_floats(point->sample.position);
    const SwVec3 *axes = patch->plane.spread.vectors;

    /* The slopes are taken where the point meets the plane. */
    double residual = sw_vec3_dot(axes[0], sw_vec3_sub(at, patch->plane.centre));
    at = sw_vec3_sub(at, sw_vec3_scale(axes[0], residual));
    SwVec3 normal = axes[0];
    if (unknown < UNKNOWNS - 1 && unknown / 6 == (int)point->body) {
        double move[6] = {0};
        move[unknown % 6] = step;
        SwPose pose = patch->poses[point->body];
        at = sw_pose_apply(sw_pose_retract(pose, move), sw_pose_apply(sw_pose_inverse(pose), at));
    } else if (unknown == UNKNOWNS - 1) {
        at = sw_vec3_add(at, sw_vec3_scale(sw_vec3_from_floats(point->sample.lift), step));
    } else if (unknown == UNKNOWNS) {
        residual += step;
    } else if (unknown > UNKNOWNS) {
        normal = sw_vec3_add(normal, sw_vec3_scale(axes[unknown - UNKNOWNS], step));
    }
    return residual + sw_vec3_dot(normal, sw_vec3_sub(at, patch->plane.centre));
}

/* The last column is the gradient. The plane's unknowns are eliminated by Gauss. */
static void sum_numerically(const Patch *patch, double sums[UNKNOWNS + 3][UNKNOWNS + 4])
{
    double supports[BODIES] = {0};
    for (int i = 0; i < POINTS; i++)
        supports[i / EACH] += patch->points[i].weight;
    for (int i = 0; i < POINTS; i++) {
        double row[UNKNOWNS + 4] = {[UNKNOWNS + 3] = residual_after(patch, i, 0, 0)};
        for (int k = 0; k < UNKNOWNS + 3; k++)
            row[k] = (residual_after(patch, i, k, STEP) - residual_after(patch, i, k, -STEP)) /
                     (2 * STEP);
        double weight = patch->points[i].weight * sw_plane_trust(&patch->plane, supports[i / EACH]);
        for (int a = 0; a < UNKNOWNS + 3; a++)
            for (int b = 0; b < UNKNOWNS + 4; b++)
                sums[a][b] += weight * row[a] * row[b];
    }
    for (int gone = UNKNOWNS + 2; gone >= UNKNOWNS; gone--) {
        for (int a = 0; a < gone; a++) {
            double share = sums[a][gone] / sums[gone][gone];
            for (int b = 0; b < UNKNOWNS + 4; b++)
                sums[a][b] -= share * sums[gone][b];
        }
    }
}

static void assert_close(double actual, double expected)
{
    g_assert_cmpfloat_with_epsilon(actual, expected, 0.1 + 1e-6 * fabs(expected));
}

static void test_normal_equations(void)
{
    SwRandom random = {1};
    for (int trial = 0; trial < 5; trial++) {
        Patch patch = make_patch(&random);
        g_auto(SwReducedSystem) system = sw_reduced_system_new(BODIES);
        double sums[UNKNOWNS + 3][UNKNOWNS + 4] = {0};
        sw_plane_factor_add(&system, patch.poses, &patch.plane, patch.points, POINTS);
        sum_numerically(&patch, sums);
        g_assert_cmpfloat(system.elevation_hessian, >, 1e4);
        assert_close(system.elevation_hessian, sums[UNKNOWNS - 1][UNKNOWNS - 1]);
        assert_close(system.elevation_gradient, sums[UNKNOWNS - 1][UNKNOWNS + 3]);
        for (int a = 0; a < UNKNOWNS - 1; a++) {
            assert_close(system.bodies[a / 6].gradient[a % 6], sums[a][UNKNOWNS + 3]);
            assert_close(system.bodies[a / 6].with_elevation[a % 6], sums[a][UNKNOWNS - 1]);
            for (int b = a; b < UNKNOWNS - 1; b++)
                assert_close(sw_reduced_system_block(&system, a / 6, b / 6)->m[a % 6][b % 6],
                             sums[a][b]);
        }
    }
}

static void test_beam_lift(void)
{
    SwRandom random = {2};
    for (int trial = 0; trial < 20; trial++) {
        double azimuth = sw_random_uniform(&random, -3, 3),
               range = sw_random_uniform(&random, 1, 80);
        double elevation = sw_random_uniform(&random, -1.5, 1.5);
        SwQuat turn = sw_test_random_pose(&random, 0, 2).rotation;
        SwVec3 rays[3];
        for (int i = 0; i < 3; i++)
            rays[i] = sw_quat_apply(
                sw_quat_multiply(turn, sw_quat_from_euler(0, -elevation - (i - 1) * STEP, azimuth)),
                sw_vec3(range, 0, 0));
        g_assert_cmpfloat(
            sw_vec3_distance(sw_beam_lift(rays[1], sw_quat_apply(turn, sw_vec3(0, 0, 1))),
                             sw_vec3_scale(sw_vec3_sub(rays[2], rays[0]), 0.5 / STEP)),
            <, 1e-6);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/plane-factor/normal-equations", test_normal_equations);
    g_test_add_func("/plane-factor/beam-lift", test_beam_lift);
    return g_test_run();
}

#include "graph/optimizer.h"
#include "support/support.h"

#define COUNT 10

static void assert_true_jacobians(const SwFactor *factor, const SwPose poses[2])
{
    double errors[2][6];
    SwFactorJacobians analytic;
    sw_factor_evaluate(factor, poses, errors[0], &analytic);
    for (int unknown = 0; unknown < 12; unknown++) {
        int end = unknown / 6, axis = unknown % 6;
        for (int side = 0; side < 2; side++) {
            double step[6] = {0};
            step[axis] = side ? 1e-6 : -1e-6;
            SwPose moved[] = {poses[0], poses[1]};
            moved[end] = sw_pose_retract(moved[end], step);
            sw_factor_evaluate(factor, moved, errors[side], NULL);
        }
        const SwMat6 *expected = end ? &analytic.by_to : &analytic.by_from;
        for (int i = 0; i < 6; i++)
            g_assert_cmpfloat_with_epsilon(expected->m[i][axis],
                                           (errors[1][i] - errors[0][i]) / 2e-6, 1e-6);
    }
}

static void test_jacobians(void)
{
    SwResidualFunc *const residuals[] = {sw_residual_relative_pose, sw_residual_relative_quaternion,
                                         sw_residual_ground, sw_residual_position};
    SwRandom random = {1};
    for (int trial = 0; trial < 30; trial++) {
        SwPose poses[] = {sw_test_random_pose(&random, 20, 2), sw_test_random_pose(&random, 20, 2)};
        SwPose miss = trial > 0 ? sw_test_random_pose(&random, 3, 1.5) : SW_POSE_IDENTITY;
        SwPose measured = sw_pose_compose(sw_pose_between(poses[0], poses[1]), miss);
        for (gsize i = 0; i < G_N_ELEMENTS(residuals); i++)
            assert_true_jacobians(&(SwFactor){residuals[i], 0, 1, .from_from_to = measured}, poses);
    }
}

/* The turn of the vertical about itself is left out, and counts for nothing where the error is 0.
 */
static void test_gravity_jacobians(void)
{
    SwRandom random = {2};
    for (int trial = 0; trial < 10; trial++) {
        SwPose poses[] = {sw_test_random_pose(&random, 20, 2), sw_test_random_pose(&random, 20, 2)};
        SwVec3 up = sw_quat_apply(sw_pose_between(poses[1], poses[0]).rotation, sw_vec3(0, 0, 1));
        assert_true_jacobians(&(SwFactor){sw_residual_gravity, 0, 1, .in_variable = up}, poses);
    }
}

/* A chain of steps with a surveyed point on each keyframe, and no fixed one. It starts far off. */
typedef struct {
    SwPose truth[COUNT], poses[COUNT];
    GArray *factors;
} Chain;

static void set_up(Chain *chain, gconstpointer data)
{
    SwRandom random = {2};
    SwPose astray = {{30, -20, 5}, sw_quat_from_euler(0.2, -0.1, 0.8)};
    SwInformation information = sw_information_from_deviations(0.01, 0.001);
    chain->factors = g_array_new(FALSE, FALSE, sizeof(SwFactor));
    for (int i = 0; i < COUNT; i++) {
        chain->truth[i] = sw_test_random_pose(&random, 20, 2);
        chain->poses[i] = sw_pose_compose(astray, chain->truth[i]);
        SwFactor fix = {sw_residual_position, SW_NO_VARIABLE, i, .information = information};
        fix.from_from_to = (SwPose){{0.2, 0, 1}, SW_QUAT_IDENTITY};
        fix.place = sw_pose_apply(chain->truth[i], fix.from_from_to.translation);
        g_array_append_val(chain->factors, fix);
        if (i == 0)
            continue;
        SwFactor step = {sw_residual_relative_pose, i - 1, i, .information = information};
        step.from_from_to = sw_pose_between(chain->truth[i - 1], chain->truth[i]);
        g_array_append_val(chain->factors, step);
    }
}

static void tear_down(Chain *chain, gconstpointer data)
{
    g_array_unref(chain->factors);
}

static SwOptimizerStatus run(Chain *chain, int max_steps)
{
    const gboolean fixed[COUNT] = {FALSE};
    g_autoptr(SwOptimizer) optimizer = sw_optimizer_new(chain->factors, fixed, COUNT);
    return sw_optimizer_run(optimizer, chain->poses, 100, max_steps);
}

static void test_one_variable(Chain *chain, gconstpointer data)
{
    SwFactor *false_fix = &g_array_index(chain->factors, SwFactor, 0);
    false_fix->place.x += 5;
    false_fix->robust = TRUE;
    g_assert_cmpint(run(chain, 50), ==, SW_OPTIMIZER_CONVERGED);
    for (int i = 0; i < COUNT; i++)
        sw_assert_pose_near(chain->poses[i], chain->truth[i], 1e-4, 1e-5);
}

static void residual_uphill(const SwFactor *factor, const SwPose *poses, double error[6],
                            SwFactorJacobians *jacobians)
{
    sw_residual_position(factor, poses, error, jacobians);
    for (int i = 0; i < 3; i++)
        error[i] = -error[i];
}

static void test_failure_is_no_convergence(Chain *chain, gconstpointer data)
{
    g_assert_cmpint(run(chain, 1), ==, SW_OPTIMIZER_UNFINISHED);

    SwFactor *factors = (SwFactor *)chain->factors->data;
    g_array_set_size(chain->factors, 1);
    factors[0].residual = residual_uphill;
    SwPose before = chain->poses[0];
    g_assert_cmpint(run(chain, 50), ==, SW_OPTIMIZER_UNFINISHED);
    g_assert_true(sw_poses_equal(chain->poses[0], before));

    factors[0].place.x = NAN;
    g_assert_cmpint(run(chain, 50), ==, SW_OPTIMIZER_FAILED);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/factors/jacobians", test_jacobians);
    g_test_add("/factors/one-variable", Chain, NULL, set_up, test_one_variable, tear_down);
    g_test_add("/factors/failure-is-no-convergence", Chain, NULL, set_up,
               test_failure_is_no_convergence, tear_down);
    g_test_add_func("/factors/gravity-jacobians", test_gravity_jacobians);
    return g_test_run();
}

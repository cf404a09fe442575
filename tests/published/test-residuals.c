#include "odometry/published/solver.h"
#include "support/support.h"

#define SCALE 0.4
#define NUDGE 1e-6

typedef enum {
    LINE,
    PLANE,
    FROBENIUS,
    PCA,
    GAUSSIAN,
    SPHERICAL,
    SQUARED,
    KINDS
} Kind;

static SwMat3 random_covariance(SwRandom *random)
{
    SwMat3 sum = {0};
    for (int i = 0; i < 4; i++) {
        SwVec3 axis = sw_test_random_vec3(random, 0.4);
        sum = sw_mat3_add(sum, sw_mat3_outer(axis, axis));
    }
    return sum;
}

static SwResidual random_residual(SwRandom *random, Kind kind, SwVec3 target)
{
    SwVec3 direction = sw_vec3_normalize(sw_test_random_vec3(random, 1));
    SwMat3 covariance = random_covariance(random);
    const SwResidual all[KINDS] = {
        sw_line_residual(target, direction),
        sw_plane_residual(target, direction),
        sw_frobenius_residual(target, covariance),
        sw_pca_residual(target, covariance),
        sw_gaussian_residual(target, covariance, 0.1),
        sw_spherical_residual(sw_vec3(0, 0, 0), target, covariance, 0.1),
        {target, covariance, 3, SW_LOSS_SQUARED},
    };
    return all[kind];
}

static double loss(const SwResidual *residual, double squared)
{
    const double by_kind[] = {
        [SW_LOSS_DISTANCE] = squared / (1 + squared / (SCALE * SCALE)) / (SCALE * SCALE),
        [SW_LOSS_GAUSSIAN] = -2 * exp(-squared / 2),
        [SW_LOSS_SQUARED] = squared,
    };
    return residual->weight * by_kind[residual->loss];
}

/* By whole rotations, and not by the solver's series. */
static SwVec3 place_nudged(const SwMatch *match, SwMotion motion, int unknown, double nudge)
{
    double step[SW_UNKNOWNS] = {0};
    step[unknown] = nudge;
    sw_motion_retract(&motion, step);
    return sw_pose_apply(sw_motion_pose(&motion, match->share), match->point);
}

static void check_against_numbers(const SwSolver *solver, const SwMotion *motion, double tolerance)
{
    const SwMatch *match = solver->matches;
    const SwResidual *residual = &match->residual;
    SwNormalEquations equations;
    g_assert_cmpfloat(sw_solver_linearise(solver, motion, SCALE, &equations), >, 0);
    double squared = sw_residual_squared(residual, place_nudged(match, *motion, 0, 0));
    double slope =
        (loss(residual, squared + NUDGE) - loss(residual, squared - NUDGE)) / (2 * NUDGE);

    SwVec3 columns[SW_UNKNOWNS];
    double gradient[SW_UNKNOWNS], largest = 0, stiffest = 0;
    for (int i = 0; i < SW_UNKNOWNS; i++) {
        SwVec3 ahead = place_nudged(match, *motion, i, NUDGE);
        SwVec3 behind = place_nudged(match, *motion, i, -NUDGE);
        columns[i] = sw_vec3_scale(sw_vec3_sub(ahead, behind), 0.5 / NUDGE);
        gradient[i] = (loss(residual, sw_residual_squared(residual, ahead)) -
                       loss(residual, sw_residual_squared(residual, behind))) /
                      (4 * NUDGE);
        largest = MAX(largest, fabs(gradient[i]));
        stiffest = MAX(stiffest, *sw_normal_equations_entry(&equations, i, i));
    }
    g_assert_cmpfloat(largest, >, 0);
    for (int i = 0; i < SW_UNKNOWNS; i++) {
        g_assert_cmpfloat_with_epsilon(equations.gradient[i], gradient[i], tolerance * largest);
        for (int j = i; j < SW_UNKNOWNS; j++)
            g_assert_cmpfloat_with_epsilon(
                *sw_normal_equations_entry(&equations, i, j),
                slope * sw_vec3_dot(columns[i], sw_mat3_apply(residual->metric, columns[j])),
                tolerance * stiffest);
    }
}

/* The Jacobian is exact without a turn, and else off by about the angle turned. */
static void test_jacobian(gconstpointer kind)
{
    SwRandom random = {1};
    for (int trial = 0; trial < 40; trial++) {
        gboolean turning = trial % 2;
        SwMotion motion = {sw_test_random_pose(&random, 20, 1.5), sw_test_random_vec3(&random, 1),
                           sw_test_random_vec3(&random, turning ? 0.02 : 0), 0, 0.1};
        g_auto(SwSolver) solver = {0};
        SwVec3 point = sw_test_random_vec3(&random, 10);
        SwMatch *match = sw_solver_add(&solver, point, sw_random_uniform(&random, -0.5, 0.5), 0);
        SwVec3 target = sw_vec3_add(sw_motion_place(&motion, point, match->share),
                                    sw_test_random_vec3(&random, 0.3));
        match->residual = random_residual(&random, GPOINTER_TO_INT(kind), target);
        check_against_numbers(&solver, &motion, turning ? 0.04 : 1e-5);
    }
}

static void test_metrics(void)
{
    SwVec3 a = {1, 2, 3}, b = {2, 0, 4}, c = {-1, 1, 1}, p = {3, 3, -2};
    SwVec3 along = sw_vec3_sub(b, a), normal = sw_vec3_cross(along, sw_vec3_sub(c, a));

    /* E-LOAM's equations 5 and 6. */
    SwResidual line = sw_line_residual(a, sw_vec3_normalize(along));
    double area = sw_vec3_norm(sw_vec3_cross(sw_vec3_sub(p, a), sw_vec3_sub(p, b)));
    g_assert_cmpfloat_with_epsilon(sqrt(sw_residual_squared(&line, p)), area / sw_vec3_norm(along),
                                   1e-9);
    SwResidual plane = sw_plane_residual(a, sw_vec3_normalize(normal));
    double volume = fabs(sw_vec3_dot(sw_vec3_sub(p, b), normal));
    g_assert_cmpfloat_with_epsilon(sqrt(sw_residual_squared(&plane, p)),
                                   volume / sw_vec3_norm(normal), 1e-9);

    /* LiTAMIN's equation 2: a flat voxel gives a plane, and a single point stays finite. */
    SwResidual flat = sw_frobenius_residual(a, (SwMat3){{{0.1}, {0, 0.1}}});
    g_assert_cmpfloat_with_epsilon(sw_residual_squared(&flat, p), 25, 1e-3);
    SwResidual dot = sw_frobenius_residual(a, (SwMat3){0});
    g_assert_cmpfloat_with_epsilon(dot.metric.m[1][1], 1 / sqrt(3), 1e-9);

    /* ROLO's sphere does not see the range. */
    SwResidual sphere = sw_spherical_residual(b, a, SW_MAT3_IDENTITY, 1);
    SwVec3 farther = sw_vec3_lerp(b, a, 3);
    g_assert_cmpfloat_with_epsilon(sw_residual_squared(&sphere, farther), 0, 1e-9);
    g_assert_cmpfloat_with_epsilon(
        sw_residual_squared(&sphere, sw_vec3_add(farther, sw_vec3_perpendicular(along))), 0.5,
        1e-9);
}

/* With one point that pulls nowhere, since a solve without any fails. */
static void step_by_prior(SwPrior prior, SwMotion *motion)
{
    g_auto(SwSolver) solver = {0};
    const SwSchedule once = {SCALE, SCALE, .iterations = 1};
    g_assert_cmpint(sw_solver_solve(&solver, (SwPairer){0}, &prior, once, motion).status, ==,
                    SW_SOLVE_FAILED);
    sw_solver_add(&solver, sw_vec3(0, 0, 0), 0, 0)->residual = (SwResidual){.weight = 1};
    g_assert_cmpint(sw_solver_solve(&solver, (SwPairer){0}, &prior, once, motion).status, ==,
                    SW_SOLVE_UNSETTLED);
}

/* The prior is quadratic in the unknowns, so with true derivatives one step reaches its minimum. */
static void test_prior(void)
{
    SwRandom random = {4};
    SwMotion expected = {sw_test_random_pose(&random, 20, 1.5), sw_test_random_vec3(&random, 1),
                         sw_test_random_vec3(&random, 0.1), 0, 0.1};
    SwMotion start = expected;
    double step[SW_UNKNOWNS];
    for (int i = 0; i < SW_UNKNOWNS; i++)
        step[i] = sw_random_uniform(&random, -0.2, 0.2);
    sw_motion_retract(&start, step);

    SwMotion motion = start;
    step_by_prior((SwPrior){expected, 0.1, 0.01, 0.3, 0.02}, &motion);
    g_assert_cmpfloat(sw_motion_distance(&motion, &expected), <, 1e-5);

    /* With the move held, it is the scan's first point that gets to where it is expected. */
    motion = start;
    step_by_prior((SwPrior){expected, .position = 0.1}, &motion);
    g_assert_cmpfloat(
        sw_vec3_distance(sw_motion_position(&motion, -0.5), sw_motion_position(&expected, -0.5)), <,
        1e-6);
    g_assert_cmpfloat(sw_vec3_distance(motion.move, start.move), <, 1e-12);
}

static void test_drop_largest(void)
{
    g_auto(SwSolver) solver = {0};
    for (int i = 0; i < 10; i++)
        sw_solver_add(&solver, sw_vec3(0, 0, i * 3 % 10), 0, 0)->residual =
            sw_plane_residual(sw_vec3(0, 0, 0), sw_vec3(0, 0, 1));
    sw_solver_drop_largest(&solver, &(SwMotion){.middle = SW_POSE_IDENTITY}, 0.2);
    for (int i = 0; i < 10; i++)
        g_assert_cmpfloat(solver.matches[i].residual.weight, ==, solver.matches[i].point.z < 8);
}

int main(int argc, char **argv)
{
    static const char *const names[KINDS] = {"line",     "plane",     "frobenius", "pca",
                                             "gaussian", "spherical", "squared"};
    sw_test_init(&argc, &argv);
    for (int kind = 0; kind < KINDS; kind++) {
        g_autofree char *path = g_strconcat("/residuals/jacobian/", names[kind], NULL);
        g_test_add_data_func(path, GINT_TO_POINTER(kind), test_jacobian);
    }
    g_test_add_func("/residuals/metrics", test_metrics);
    g_test_add_func("/residuals/prior", test_prior);
    g_test_add_func("/residuals/drop-largest", test_drop_largest);
    return g_test_run();
}

#include "odometry/imu/adjustment.h"

#include "base/dense.h"
#include "base/sort.h"
#include "odometry/imu/residual.h"
#include "registration/gauss-newton.h"

#define FEWEST_TRIPLES 5
#define PASSES 2 /* each integrates anew, at the clock's latest offset */
#define ITERATIONS 12
#define TOLERANCE 1e-4

#define MEDIAN_NORM 1.54 /* of three errors that each have a deviation of 1 */
#define OUTLIER 4        /* medians */
#define GRAVITY_DEVIATION 0.03

/* No path from scans is better than this: in radians and m/s^2. */
static const double least_misses[2] = {2e-4, 0.03};

typedef struct {
    const SwKnot *knots;
    SwImuTriple sums;
    SwImuResidual residual;
    double misses[2];
} Triple;

typedef struct {
    const SwImu *imu;
    Triple *triples;
    int count;
    double values[SW_IMU_VALUES];
    double medians[2];
    double *scratch;
} Problem;

static double half_span(const Triple *triple)
{
    return (triple->knots[2].time - triple->knots[0].time) / 2;
}

static void integrate(Problem *problem, const SwKnot *path, int count)
{
    problem->count = 0;
    for (const SwKnot *knots = path; knots + 2 < path + count; knots++) {
        if (sw_imu_check(problem->imu, problem->values, knots[0].time, knots[2].time) !=
            SW_IMU_FUSED)
            continue;
        Triple *triple = &problem->triples[problem->count++];
        triple->knots = knots;
        sw_imu_triple_integrate(&triple->sums, problem->imu, problem->values, knots);
    }
}

static void evaluate(Problem *problem)
{
    for (Triple *triple = problem->triples; triple < problem->triples + problem->count; triple++) {
        sw_imu_residual(&triple->sums, &problem->imu->calibration, problem->values, triple->knots,
                        &triple->residual);
        triple->misses[0] = sw_vec3_norm(sw_imu_vector(triple->residual.rows, 0));
        triple->misses[1] =
            sw_vec3_norm(sw_imu_vector(triple->residual.rows, 3)) / half_span(triple);
    }
    for (int kind = 0; kind < 2; kind++) {
        for (int i = 0; i < problem->count; i++)
            problem->scratch[i] = problem->triples[i].misses[kind];
        sw_sort_doubles(problem->scratch, problem->count);
        problem->medians[kind] = MAX(problem->scratch[problem->count / 2], least_misses[kind]);
    }
}

/* What the gravity in the values fails to explain, on average. */
static void guess_gravity(Problem *problem)
{
    evaluate(problem);
    for (const Triple *triple = problem->triples; triple < problem->triples + problem->count;
         triple++)
        for (int i = 0; i < 3; i++)
            problem->values[SW_IMU_GRAVITY + i] +=
                triple->residual.rows[3 + i] / half_span(triple) / problem->count;
}

/* Each kind of residual is weighed by its own median, so a bad accelerometer spoils nothing. */
static double linearise(gpointer data, double scale, SwNormalEquations *equations)
{
    Problem *problem = data;
    const SwImuCalibration *calibration = &problem->imu->calibration;
    evaluate(problem);
    sw_normal_equations_reset(equations, SW_IMU_VALUES);
    for (const Triple *triple = problem->triples; triple < problem->triples + problem->count;
         triple++) {
        double weights[2];
        for (int kind = 0; kind < 2; kind++)
            weights[kind] =
                pow(MEDIAN_NORM / problem->medians[kind], 2) *
                sw_robust_weight(triple->misses[kind], OUTLIER * problem->medians[kind]);
        weights[1] *= sw_imu_has_force(calibration) ? pow(half_span(triple), -2) : 0;
        sw_imu_residual_add(&triple->residual, weights, -1, 0, equations);
    }
    for (int i = 0; i < SW_IMU_VALUES; i++) {
        gboolean has_prior = i < SW_IMU_GRAVITY;
        sw_normal_equations_add(equations, has_prior ? problem->values[i] : 0,
                                has_prior ? pow(calibration->deviations[i], -2) : 0.01,
                                &(SwDerivative){i, 1}, 1);
    }
    if (sw_imu_has_force(calibration))
        sw_imu_add_gravity(calibration, problem->values, pow(GRAVITY_DEVIATION, -2), 0, equations);
    return problem->count;
}

static double retract(gpointer data, const double *step)
{
    Problem *problem = data;
    double largest = 0;
    for (int i = 0; i < SW_IMU_VALUES; i++) {
        problem->values[i] += step[i];
        largest = MAX(largest, fabs(step[i]));
    }
    return largest;
}

static gboolean find_deviations(Problem *problem, double deviations[SW_IMU_GRAVITY])
{
    SwNormalEquations equations;
    double covariance[SW_IMU_VALUES][SW_IMU_VALUES];
    linearise(problem, 0, &equations);
    if (!sw_dense_invert(SW_IMU_VALUES, equations.hessian, &covariance[0][0]))
        return FALSE;
    for (int i = 0; i < SW_IMU_GRAVITY; i++)
        deviations[i] = sqrt(covariance[i][i]);
    return TRUE;
}

gboolean sw_imu_adjust(const SwImu *imu, const SwKnot *path, int count, SwImuAdjustment *result)
{
    g_autofree Triple *triples = g_new(Triple, count);
    g_autofree double *scratch = g_new(double, count);
    Problem problem = {imu, triples, .scratch = scratch};
    for (int pass = 0; pass < PASSES; pass++) {
        integrate(&problem, path, count);
        if (problem.count < FEWEST_TRIPLES)
            return FALSE;
        if (pass == 0)
            guess_gravity(&problem);
        SwSchedule schedule = {.tolerance = TOLERANCE, .iterations = ITERATIONS};
        if (sw_gauss_newton((SwLeastSquares){linearise, retract, &problem}, schedule).status ==
            SW_SOLVE_FAILED)
            return FALSE;
    }
    result->calibration = sw_imu_calibration_retract(&imu->calibration, problem.values);
    gboolean is_solved = find_deviations(&problem, result->calibration.deviations);
    result->turn_miss = problem.medians[0];
    result->force_miss = sw_imu_has_force(&imu->calibration) ? problem.medians[1] : 1;
    return is_solved;
}

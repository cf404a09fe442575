#include "odometry/tracker/window.h"

#include <string.h>

typedef struct {
    SwWindow *window;
    double reach;
} Solve;

/* The Schur complement of a copy of one unknown, to which the new one is tied by this variance. */
static void diffuse_prior(SwWindow *window, int unknown, double variance)
{
    int size = 12 + window->n_values;
    double column[SW_WINDOW_MAX_PRIOR], slope = window->prior.gradient[unknown];
    memcpy(column, window->prior.hessian[unknown], sizeof column);
    if (!(column[unknown] > 0))
        return;
    for (int i = 0; i < size; i++) {
        double share = column[i] / (column[unknown] + 1 / variance);
        window->prior.gradient[i] -= share * slope;
        for (int j = 0; j < size; j++)
            window->prior.hessian[i][j] -= share * column[j];
    }
}

static void replace_prior(SwWindow *window, int unknown, double deviation)
{
    diffuse_prior(window, unknown, INFINITY);
    for (int i = 0; i < SW_WINDOW_MAX_PRIOR; i++)
        window->prior.hessian[i][unknown] = window->prior.hessian[unknown][i] = 0;
    window->prior.hessian[unknown][unknown] = pow(deviation, -2);
    window->prior.gradient[unknown] = 0;
}

void sw_window_start(SwWindow *window, SwKnot earlier, SwKnot later, double metres, double radians)
{
    window->n_knots = window->n_factors = 0;
    sw_window_add_knot(window, earlier);
    sw_window_add_knot(window, later);
    window->prior.poses[0] = earlier.map_from_sensor;
    window->prior.poses[1] = later.map_from_sensor;
    for (int i = 0; i < 12; i++)
        replace_prior(window, i, i % 6 < 3 ? metres : radians);
}

void sw_window_set_value(SwWindow *window, int index, double value, double deviation)
{
    g_assert(index <= window->n_values && index < SW_WINDOW_MAX_VALUES);
    window->n_values = MAX(window->n_values, index + 1);
    window->values[index] = window->prior.values[index] = value;
    replace_prior(window, 12 + index, deviation);
}

void sw_window_diffuse(SwWindow *window, int index, double variance)
{
    diffuse_prior(window, 12 + index, variance);
}

gboolean sw_window_last_covariance(const SwWindow *window, SwMat3 *covariance)
{
    SwNormalEquations equations;
    int size = 12 + window->n_values, first = size - 3;
    sw_normal_equations_reset(&equations, size);
    for (int i = 0; i < size; i++)
        memcpy(sw_normal_equations_entry(&equations, i, 0), window->prior.hessian[i],
               size * sizeof(double));
    if (!sw_normal_equations_eliminate(&equations, first))
        return FALSE;
    SwMat3 information;
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++)
            information.m[i][j] = information.m[j][i] =
                *sw_normal_equations_entry(&equations, first + i, first + j);
    return sw_mat3_invert(information, covariance);
}

void sw_window_add_knot(SwWindow *window, SwKnot knot)
{
    g_assert(window->n_knots < SW_WINDOW_MAX_KNOTS);
    window->knots[window->n_knots++] = knot;
}

void sw_window_add_factor(SwWindow *window, SwWindowFactor factor)
{
    g_assert(window->n_factors < SW_WINDOW_MAX_FACTORS);
    window->factors[window->n_factors++] = factor;
}

static int prior_unknown(const SwWindow *window, int i)
{
    return i < 12 ? i : sw_window_value_unknown(window, i - 12);
}

static void add_prior(const SwWindow *window, SwNormalEquations *equations)
{
    double change[SW_WINDOW_MAX_PRIOR];
    sw_pose_difference(window->prior.poses[0], window->knots[0].map_from_sensor, change);
    sw_pose_difference(window->prior.poses[1], window->knots[1].map_from_sensor, change + 6);
    for (int i = 0; i < window->n_values; i++)
        change[12 + i] = window->values[i] - window->prior.values[i];
    for (int i = 0; i < 12 + window->n_values; i++) {
        int row = prior_unknown(window, i);
        equations->gradient[row] += window->prior.gradient[i];
        for (int j = 0; j < 12 + window->n_values; j++) {
            double entry = window->prior.hessian[i][j];
            *sw_normal_equations_entry(equations, row, prior_unknown(window, j)) += entry;
            equations->gradient[row] += entry * change[j];
        }
    }
}

/* Of the factors on the window's first `n_knots`. */
static double linearise(gpointer data, double kernel_scale, SwNormalEquations *equations)
{
    const SwWindow *window = ((Solve *)data)->window;
    sw_normal_equations_reset(equations, sw_window_value_unknown(window, window->n_values));
    add_prior(window, equations);
    double inliers = 0;
    for (int i = 0; i < window->n_factors; i++) {
        const SwWindowFactor *factor = &window->factors[i];
        if (factor->last < window->n_knots)
            inliers += factor->linearise(factor, window, kernel_scale, equations);
    }
    return inliers;
}

static double retract(gpointer data, const double *step)
{
    const Solve *solve = data;
    SwWindow *window = solve->window;
    double largest = 0;
    for (int i = 0; i < window->n_knots; i++, step += 6) {
        window->knots[i].map_from_sensor = sw_pose_nudge(window->knots[i].map_from_sensor, step);
        largest = MAX(largest, sw_step_length(step, solve->reach));
    }
    for (int i = 0; i < window->n_values; i++)
        window->values[i] += step[i];
    return largest;
}

SwSolution sw_window_solve(SwWindow *window, SwSchedule schedule, double reach)
{
    return sw_gauss_newton((SwLeastSquares){linearise, retract, &(Solve){window, reach}}, schedule);
}

static void renew_prior(SwWindow *window, int until)
{
    SwNormalEquations equations;
    int n_knots = window->n_knots, gone = 6 * (until - 1);
    window->n_knots = until + 1;
    linearise(&(Solve){window}, 0, &equations);
    window->n_knots = n_knots;

    /* Should that fail, the old weights go on about the new state. */
    gboolean is_known = sw_normal_equations_eliminate(&equations, gone);
    for (int i = 0; i < 12 + window->n_values; i++) {
        window->prior.gradient[i] = is_known ? equations.gradient[gone + i] : 0;
        for (int j = i; is_known && j < 12 + window->n_values; j++)
            window->prior.hessian[i][j] = window->prior.hessian[j][i] =
                *sw_normal_equations_entry(&equations, gone + i, gone + j);
    }
    window->prior.poses[0] = window->knots[until - 1].map_from_sensor;
    window->prior.poses[1] = window->knots[until].map_from_sensor;
    memcpy(window->prior.values, window->values, sizeof window->values);
}

void sw_window_marginalise(SwWindow *window, int until)
{
    renew_prior(window, until);
    int gone = until - 1, kept = 0;
    window->n_knots -= gone;
    memmove(window->knots, window->knots + gone, sizeof(SwKnot) * window->n_knots);
    for (int i = 0; i < window->n_factors; i++) {
        SwWindowFactor factor = window->factors[i];
        if (factor.last <= until)
            continue;
        factor.first -= gone;
        factor.last -= gone;
        g_assert(factor.first >= 0);
        window->factors[kept++] = factor;
    }
    window->n_factors = kept;
}

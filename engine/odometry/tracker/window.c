#include "odometry/tracker/window.h"

#include <string.h>

typedef struct {
    SwWindow *window;
    double reach;
} Solve;

void sw_window_start(SwWindow *window, SwKnot earlier, SwKnot later, double metres, double radians)
{
    *window = (SwWindow){{earlier, later},
                         .n_knots = 2,
                         .prior.poses = {earlier.map_from_sensor, later.map_from_sensor}};
    for (int i = 0; i < 12; i++)
        window->prior.hessian[i][i] = pow(i % 6 < 3 ? metres : radians, -2);
}

int sw_window_add_vector(SwWindow *window, int size, double deviation)
{
    int first = window->n_values;
    window->n_values += size;
    g_assert(window->n_values <= SW_WINDOW_MAX_VALUES);
    for (int i = 12 + first; i < 12 + window->n_values; i++)
        window->prior.hessian[i][i] = pow(deviation, -2);
    return first;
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

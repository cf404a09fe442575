/* A sliding window of state blocks and factors, solved together.
 *
 * The blocks are knots, which are the sensor's recent poses and move by sw_pose_nudge(), and then
 * values that hold for the whole window, such as a bias. Knots that leave are marginalised into a
 * prior on the two that follow them and on the values. A window is a plain value, so a solve can
 * be tried on a copy. */
#pragma once

#include "registration/gauss-newton.h"
#include "registration/sweep.h"

#define SW_WINDOW_MAX_KNOTS 14
#define SW_WINDOW_MAX_VALUES (SW_MAX_UNKNOWNS - 6 * SW_WINDOW_MAX_KNOTS)
#define SW_WINDOW_MAX_PRIOR (12 + SW_WINDOW_MAX_VALUES)
#define SW_WINDOW_MAX_FACTORS (3 * SW_WINDOW_MAX_KNOTS)

typedef struct SwWindow SwWindow;
typedef struct SwWindowFactor SwWindowFactor;

/* A measurement of some knots in a row, and of any values. */
struct SwWindowFactor {
    /* Adds its residuals at the window's state. Returns its inliers, if it is made of points. */
    double (*linearise)(const SwWindowFactor *factor, const SwWindow *window, double kernel_scale,
                        SwNormalEquations *equations);
    int first, last; /* knots; the window keeps them up to date */
    gpointer data;
    double measured[3], weights[2]; /* for `linearise` to read */
};

struct SwWindow {
    SwKnot knots[SW_WINDOW_MAX_KNOTS];
    double values[SW_WINDOW_MAX_VALUES];
    SwWindowFactor factors[SW_WINDOW_MAX_FACTORS];
    int n_knots, n_values, n_factors;

    /* On the first two knots and the values, about the state that they had at the time. */
    struct {
        SwPose poses[2];
        double values[SW_WINDOW_MAX_VALUES];
        double hessian[SW_WINDOW_MAX_PRIOR][SW_WINDOW_MAX_PRIOR], gradient[SW_WINDOW_MAX_PRIOR];
    } prior;
};

/* A knot's six unknowns begin at six times its number. Those of the values follow. */
static inline int sw_window_value_unknown(const SwWindow *window, int value)
{
    return 6 * window->n_knots + value;
}

/* Starts from two knots, each known to within these deviations. What the prior knew of the values
 * stays, so a new window must be zero-filled. */
void sw_window_start(SwWindow *window, SwKnot earlier, SwKnot later, double metres, double radians);

/* Adds a value, or forgets all about one. It is then known to within `deviation`. */
void sw_window_set_value(SwWindow *window, int index, double value, double deviation);

/* Lets a value take a step of a random walk. */
void sw_window_diffuse(SwWindow *window, int index, double variance);

/* Of the last three values, by the prior. */
gboolean sw_window_last_covariance(const SwWindow *window, SwMat3 *covariance);

void sw_window_add_knot(SwWindow *window, SwKnot knot);
void sw_window_add_factor(SwWindow *window, SwWindowFactor factor);

/* Moves are measured at `reach` metres from the sensor. */
SwSolution sw_window_solve(SwWindow *window, SwSchedule schedule, double reach);

/* Folds the factors that end by knot `until` into the prior, and drops all knots before that and
 * the one before it. Other factors must not reach those. */
void sw_window_marginalise(SwWindow *window, int until);

/* The sensor's recent path as a chain of poses, solved together under a prior on acceleration.
 *
 * Knots that leave the chain are marginalised into a prior on the two that follow them. A change to
 * a knot moves it along, and turns it about, the map's axes. */
#pragma once

#include "odometry/tracker/motion.h"
#include "registration/kernels/kernels.h"

#define SW_WINDOW_MAX_KNOTS 14

/* Normal equations for `size` unknowns, six for each knot. */
typedef struct {
    int size;
    double hessian[36 * SW_WINDOW_MAX_KNOTS * SW_WINDOW_MAX_KNOTS];
    double gradient[6 * SW_WINDOW_MAX_KNOTS];
} SwEquations;

/* What is known from elsewhere of the way to a knot from the one before. */
typedef struct {
    SwVec3 mean;
    double weight; /* 1 / variance, or 0 */
} SwVelocity;

typedef struct {
    SwKnot knots[SW_WINDOW_MAX_KNOTS];
    SwVelocity velocities[SW_WINDOW_MAX_KNOTS]; /* the caller may set those of new knots */
    int count;
    double process_noise[6]; /* deviations of the acceleration along and about each axis */

    /* What is known of the first two knots, about the poses that they had at the time. */
    SwPose anchors[2];
    double prior_hessian[12][12], prior_gradient[12];

    SwEquations equations;
} SwWindow;

/* Starts again from two knots, each known to within these deviations. */
void sw_window_start(SwWindow *window, SwKnot earlier, SwKnot later, double metres, double radians);

/* Adds a knot where the sensor would be if it carried on as between the last two. */
void sw_window_extend(SwWindow *window, double time);

void sw_window_reset_process_noise(SwWindow *window);

/* Draws the process noise towards the acceleration across the same instants of three scans in a
 * row. */
void sw_window_learn_process_noise(SwWindow *window, const SwKnot scans[3]);

/* Begins a step with the priors on the first `n_knots` knots. */
void sw_window_begin_step(SwWindow *window, int n_knots);

/* Adds what was measured between a knot and `last`, which is the next or the same. */
void sw_window_add(SwWindow *window, int first, int last, const SwSegmentSums *sums);

/* Ends a step by moving the knots. Returns the largest move of a point `reach` from the sensor. */
double sw_window_solve(SwWindow *window, double reach);

/* Ends a step by dropping all of its knots but the last two. */
void sw_window_marginalise(SwWindow *window);

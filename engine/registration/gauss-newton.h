/* The one loop behind every registration: Gauss-Newton under a robust kernel whose scale shrinks
 * as the solution comes to rest. A problem supplies only its residuals and its state. */
#pragma once

#include "registration/normal-equations.h"

typedef struct {
    /* Pairs the points anew if need be, and resets and fills `equations` at the present state, with
     * the kernel at `scale` metres. Returns the inliers: the sum of the residuals' robust weights.
     */
    double (*linearise)(gpointer data, double scale, SwNormalEquations *equations);

    /* Moves the state by a solution of those. Returns about how far that moved the points. */
    double (*retract)(gpointer data, const double *step);

    gpointer data;
} SwLeastSquares;

/* Lengths are in metres. */
typedef struct {
    double widest, finest; /* the kernel's scale, at the start and at the end */
    double lag; /* it stays above so many times the last move, to keep points in play on the way */
    double tolerance;    /* a smaller move at the finest scale is convergence */
    int iterations;      /* at most */
    gboolean is_patient; /* the scale does not shrink at all while the moves are large */
} SwSchedule;

typedef enum {
    SW_SOLVE_FAILED,    /* no point found a partner, or the equations had no solution */
    SW_SOLVE_UNSETTLED, /* still moving after the last iteration */
    SW_SOLVE_CONVERGED,
} SwSolveStatus;

/* Zero-filled has failed, and a failed one is zero-filled. */
typedef struct {
    SwSolveStatus status;
    double inliers;
    SwInformation information; /* of the last six unknowns, with the others marginalised */
} SwSolution;

/* After a failure the state is that of the last iteration which succeeded. */
G_GNUC_WARN_UNUSED_RESULT SwSolution sw_gauss_newton(SwLeastSquares problem, SwSchedule schedule);

/* Moves a pose along, and turns it about, the axes of the frame that it is given in. */
SwPose sw_pose_nudge(SwPose pose, const double step[6]);

/* The step of that which takes one pose to another. */
void sw_pose_difference(SwPose from, SwPose to, double step[6]);

/* About how far a step of a pose moves a point that is `reach` from its origin. */
static inline double sw_step_length(const double step[6], double reach)
{
    return sw_vec3_norm(sw_vec3(step[0], step[1], step[2])) +
           reach * sw_vec3_norm(sw_vec3(step[3], step[4], step[5]));
}

/* Gauss-Newton over the residuals of one scan. A solver is used by one thread at a time. */
#pragma once

#include "odometry/published/residuals.h"

typedef struct {
    SwVec3 point; /* in the sensor's frame */
    double share; /* of the scan, as from sw_motion_share() */
    int kind;     /* the method's own */
    guint index;  /* in the cloud that it came from */
    SwVec3 sought_at;
    SwResidual residual;
} SwMatch;

/* The residual of a point that now lies at `placed`, in the odometry frame. Any thread may call. */
typedef SwResidual (*SwFindFunc)(gconstpointer data, const SwMatch *match, SwVec3 placed);

/* What is known without the scan, as deviations from `expected` in metres and radians. A deviation
 * of 0 holds its unknowns where they are. */
typedef struct {
    SwMotion expected;
    double position, rotation; /* at the scan's first point */
    double move, turn;
} SwPrior;

typedef struct {
    guint points, inliers;
    double spread; /* the share of the inliers' hold that falls on the weakest direction */
} SwFit;

typedef struct {
    double hessian[SW_UNKNOWNS][SW_UNKNOWNS], gradient[SW_UNKNOWNS];
} SwTwistEquations;

/* Zero-filled is empty. */
typedef struct {
    SwMatch *matches;
    double *squares;
    guint count, capacity;
    int threads; /* that may seek residuals at once; 0 counts as one */
} SwSolver;

/* From coarse to fine: the scale of the loss shrinks from `widest` to `finest` metres. */
typedef struct {
    SwFindFunc find;
    gconstpointer data;
    double widest, finest;
} SwSearch;

/* What a residual of SW_LOSS_DISTANCE and weight 1 is taken to deviate by, in metres. Under a
 * wider scale it deviates by that, since its partner is then a guess, and the prior counts more. */
#define SW_POINT_DEVIATION 0.1

void sw_solver_clear(SwSolver *solver);

/* Appends a match that has no residual yet. */
SwMatch *sw_solver_add(SwSolver *solver, SwVec3 point, double share, int kind);

/* Adds at most `most` points, evenly from the cloud's order. */
void sw_solver_add_cloud(SwSolver *solver, const SwMotion *motion, const SwCloud *cloud, int kind,
                         guint most);

/* Seeks a residual for every point that is new or has moved more than `slack` since its last. */
void sw_solver_find(SwSolver *solver, const SwMotion *motion, SwFindFunc find, gconstpointer data,
                    double slack);

/* Half the cost's gradient, and the Gauss-Newton approximation of half its Hessian. */
SwTwistEquations sw_solver_linearize(const SwSolver *solver, const SwMotion *motion, double scale);

/* One iteration. Returns about how far it moved the points, in metres. */
double sw_solver_step(const SwSolver *solver, const SwPrior *prior, double scale, SwMotion *motion);

/* Drops this share of the residuals, the largest first. They are sought again at the next find. */
void sw_solver_drop_largest(SwSolver *solver, const SwMotion *motion, double share);

SwFit sw_solver_fit(const SwSolver *solver, const SwMotion *motion, double scale);

/* Finds and steps in turn until the motion rests. */
SwFit sw_solver_align(SwSolver *solver, const SwSearch *search, const SwPrior *prior,
                      SwMotion *motion);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSolver, sw_solver_clear)

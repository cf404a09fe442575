/* The papers' residuals of one scan, as a problem for the Gauss-Newton loop. A solver is used by
 * one thread at a time. */
#pragma once

#include "odometry/published/residuals.h"
#include "registration/gauss-newton.h"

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

/* Where partners come from. Without `find`, the matches keep the residuals that they have. */
typedef struct {
    SwFindFunc find;
    gconstpointer data;
} SwPairer;

typedef struct {
    SwSolution solution;
    guint points, inliers; /* the latter lie within the kernel's finest scale */
    double spread[2];      /* the shares of their hold that fall on the two weaker directions */
} SwAlignment;

/* Zero-filled is empty. */
typedef struct {
    SwMatch *matches;
    double *squares;
    guint count, capacity;
    int threads;         /* that may seek residuals at once; 0 counts as one */
    gboolean is_patient; /* as in SwSchedule, for sw_solver_align() */
} SwSolver;

/* What a residual of SW_LOSS_DISTANCE and weight 1 is taken to deviate by, in metres. Under a
 * wider scale it deviates by that, since its partner is then a guess, and the prior counts more. */
#define SW_POINT_DEVIATION 0.1

void sw_solver_clear(SwSolver *solver);

/* Appends a match that has no residual yet. */
SwMatch *sw_solver_add(SwSolver *solver, SwVec3 point, double share, int kind);

/* Adds at most `most` points, evenly from the cloud's order. */
void sw_solver_add_cloud(SwSolver *solver, const SwMotion *motion, const SwCloud *cloud, int kind,
                         guint most);

/* Seeks a residual for every point that is new or has moved more than `reach` since its last. */
void sw_solver_find(SwSolver *solver, const SwMotion *motion, SwPairer pairer, double reach);

/* Resets `equations` and fills them from the residuals alone. Returns their robust weights' sum. */
double sw_solver_linearise(const SwSolver *solver, const SwMotion *motion, double scale,
                           SwNormalEquations *equations);

SwSolution sw_solver_solve(SwSolver *solver, SwPairer pairer, const SwPrior *prior,
                           SwSchedule schedule, SwMotion *motion);

/* Drops this share of the residuals, the largest first. They are sought again at the next find. */
void sw_solver_drop_largest(SwSolver *solver, const SwMotion *motion, double share);

SwAlignment sw_solver_judge(const SwSolver *solver, SwSolution solution, const SwMotion *motion,
                            double scale);

/* Solves with a kernel that shrinks from `widest` to `finest` metres, and judges. */
SwAlignment sw_solver_align(SwSolver *solver, SwPairer pairer, const SwPrior *prior, double widest,
                            double finest, SwMotion *motion);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSolver, sw_solver_clear)

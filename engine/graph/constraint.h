/* An accepted edge as the solver sees it: checked, and in an order that its content decides. */
#pragma once

#include "graph/edge.h"
#include "graph/mat6.h"

typedef struct {
    int from, to;
    SwPose from_from_to;
    SwInformation information; /* positive definite */
    guint edge;                /* its place among the edges */
    gboolean loop;
    gboolean robust; /* loses its weight if the others disagree */
    gboolean muted;  /* left out for now */
} SwConstraint;

/* How many accepted edges were not fit for use as they came. */
typedef struct {
    guint dropped;  /* not between two keyframes, or without a valid pose */
    guint repaired; /* information that is not positive definite */
} SwConstraintFaults;

/* A new array of SwConstraint. Robust loops that were found to contradict the rest start muted.
 * `faults` may be NULL. */
GArray *sw_constraints_from_edges(const GArray *edges, guint n_nodes, SwConstraintFaults *faults);

/* The step of sw_pose_retract() that leads from `measured` to `actual`. */
void sw_pose_error(SwPose measured, SwPose actual, double error[6]);

/* The squared error, in units of its deviation. */
double sw_constraint_chi2(const SwConstraint *constraint, const SwPose *poses);

/* The error, and its derivatives by a step of sw_pose_retract() at either end. */
void sw_constraint_linearize(const SwConstraint *constraint, const SwPose *poses, double error[6],
                             SwMat6 *by_from, SwMat6 *by_to);

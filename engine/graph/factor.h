/* A measurement as the solver sees it: checked, and in an order that its content decides. */
#pragma once

#include "base/mat6.h"
#include "graph/edge.h"

/* How the pose that is left between the measured and the actual becomes six numbers. */
typedef enum {
    SW_MEASURE_POSE,       /* its translation and rotation vector */
    SW_MEASURE_QUATERNION, /* g2o's: its translation and the vector part of its quaternion */

    /* `from` is a plane, the x-y plane of its pose, and the measured pose is that of `to` in any
     * frame whose x-y plane is the ground that it saw. The error is a height (2) and a tilt (3, 4).
     */
    SW_MEASURE_GROUND,
} SwMeasure;

typedef struct {
    int from, to;
    SwPose from_from_to;
    SwInformation information; /* positive definite */
    guint edge;                /* its place among the edges */
    gboolean loop;
    gboolean robust; /* loses its weight if the others disagree */
    gboolean muted;  /* left out for now */
    SwMeasure measure;
    gboolean loose; /* as sw_edge_is_loose() */
} SwFactor;

/* How many accepted edges were not fit for use as they came. */
typedef struct {
    guint dropped;  /* not between two keyframes, or without a valid pose */
    guint repaired; /* information that is not positive definite */
} SwEdgeFaults;

/* Accepted, and not a robust loop that was found to contradict the rest. */
static inline gboolean sw_edge_is_in_use(const SwEdge *edge)
{
    return edge->state == SW_EDGE_ACCEPTED &&
           !(edge->contradicts && edge->decided_by == SW_DECIDED_BY_PROGRAM);
}

/* For an edge in any state; it starts muted unless it is in use. FALSE if it must be dropped. */
gboolean sw_factor_from_edge(const SwEdge *edge, guint n_variables, SwFactor *factor,
                             SwEdgeFaults *faults);

/* A new array of SwFactor, for the accepted edges. `faults` may be NULL. */
GArray *sw_factors_from_edges(const GArray *edges, guint n_variables, SwEdgeFaults *faults);

/* The step of sw_pose_retract() that leads from `measured` to `actual`. */
void sw_pose_error(SwPose measured, SwPose actual, double error[6]);

void sw_factor_error(const SwFactor *factor, const SwPose *poses, double error[6]);

/* The squared error, in units of its deviation. */
double sw_factor_chi2(const SwFactor *factor, const SwPose *poses);

/* The error, and its derivatives by a step of sw_pose_retract() at either end. */
void sw_factor_linearize(const SwFactor *factor, const SwPose *poses, double error[6],
                         SwMat6 *by_from, SwMat6 *by_to);

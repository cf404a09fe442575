/* Edges as the solver sees them: checked, and in an order that their content decides. The variable
 * of a keyframe has its id. */
#pragma once

#include "graph/edge.h"
#include "graph/factor.h"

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

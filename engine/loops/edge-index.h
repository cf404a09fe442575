/* The finder's view of the graph's edges. It is kept from one keyframe to the next, so that an edge
 * is checked and linked only once. */
#pragma once

#include "graph/paths.h"

typedef struct SwEdgeIndex SwEdgeIndex;

SwEdgeIndex *sw_edge_index_new(void);
void sw_edge_index_free(SwEdgeIndex *index);

/* Catches up with whatever has been added, decided or removed, and turns to the loops that may end
 * at keyframe `to`. The other functions answer for that state. */
void sw_edge_index_update(SwEdgeIndex *index, const GArray *edges, guint n_keyframes, int to);

/* The odometry that leads to a keyframe, or NULL unless it is in use and sure to within `metres`.
 */
const SwConstraint *sw_edge_index_sure_step_to(const SwEdgeIndex *index, int keyframe,
                                               double metres);

/* What the shortest path says of from_from_to. FALSE if there is none. */
gboolean sw_edge_index_predict(SwEdgeIndex *index, int from, SwPrediction *prediction);

/* The loops (SwEdge), in any state, whose later end is within SW_EDGE_INDEX_REACH keyframes of
 * `to`. */
#define SW_EDGE_INDEX_REACH 12
const GArray *sw_edge_index_loops_nearby(const SwEdgeIndex *index);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwEdgeIndex, sw_edge_index_free)

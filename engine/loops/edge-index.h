/* The finder's view of the graph's edges. It is kept from one keyframe to the next, so that an edge
 * is checked and linked only once.
 *
 * The steps, in any state, link the keyframes of each recording into a chain. Ids rise along a
 * chain, but those of other chains may lie between, so only this index tells who is next to whom.
 */
#pragma once

#include "graph/paths.h"

typedef struct SwEdgeIndex SwEdgeIndex;

SwEdgeIndex *sw_edge_index_new(void);
void sw_edge_index_free(SwEdgeIndex *index);

/* Catches up with whatever has been added, decided or removed, and turns to the loops that may end
 * at keyframe `to`. The other functions answer for that state. */
void sw_edge_index_update(SwEdgeIndex *index, const GArray *edges, guint n_keyframes, int to);

/* How many steps lead to a keyframe from the first of its chain. */
int sw_edge_index_rank(const SwEdgeIndex *index, int keyframe);

/* The keyframe so many steps later, or earlier if negative; -1 beyond the ends of the chain. */
int sw_edge_index_along(const SwEdgeIndex *index, int keyframe, int steps);

/* How many steps lie between two keyframes, in either order. */
#define SW_UNCHAINED G_MAXINT
int sw_edge_index_steps_between(const SwEdgeIndex *index, int first, int second);

/* The step that leads to a keyframe, or NULL unless it is in use and sure to within `metres`. */
const SwFactor *sw_edge_index_sure_step_to(const SwEdgeIndex *index, int keyframe, double metres);

/* What the shortest path says of from_from_to. FALSE if there is none. */
gboolean sw_edge_index_predict(SwEdgeIndex *index, int from, SwPathPrediction *prediction);

/* A new array of the steps (SwFactor) on that path that are not sure to within `metres`, or
 * NULL if there is no path. */
GArray *sw_edge_index_unsure_steps(SwEdgeIndex *index, int from, double metres);

/* The loops (SwEdge), in any state, whose later end is fewer than so many steps from `to`. */
#define SW_EDGE_INDEX_REACH 12
const GArray *sw_edge_index_loops_nearby(const SwEdgeIndex *index);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwEdgeIndex, sw_edge_index_free)

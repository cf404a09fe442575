/* Fits a new loop by moving only the keyframes around its later end. */
#pragma once

#include "graph/edge.h"

/* `poses` and `edges` are those of a SwGraph. FALSE, with nothing changed, if it would take all the
 * keyframes back to the first of the loop's recording. */
gboolean sw_local_fit_loop(GArray *poses, const GArray *edges, const SwEdge *loop);

/* Holds a draft's solved graph to its GNSS fixes and its control points. */
#pragma once

#include "graph/graph.h"
#include "project/draft.h"

/* Whether anything but the edges shapes a map. */
static inline gboolean sw_georeference_shapes(const SwGeoreference *georeference)
{
    return georeference->track != 0 || georeference->bends;
}

/* Sets the poses, the placement and what came of the fixes. With `doubts`, the placement is what a
 * person has just asked for: sentences are added to them, and control points that cannot be fitted
 * are a failure. Without, such points leave the map where it is, and their residuals tell. */
gboolean sw_anchoring_apply(SwProject *project, SwDraft *draft, const SwSolvedGraph *solution,
                            GPtrArray *doubts, GError **error);

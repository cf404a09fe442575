/* The loop finder and the graph, applied to a project. */
#pragma once

#include "loops/loop-finder.h"
#include "mapper/edit.h"
#include "project/draft.h"

/* A finder that reads the project's clouds. It searches even if the project was made without. */
SwLoopFinder *sw_loop_closure_new_finder(SwProject *project, const SwSettings *settings);

/* Tells the finder of the next keyframe, which is stored already. */
gboolean sw_loop_closure_recall(SwLoopFinder *finder, SwProject *project,
                                const SwKeyframe *keyframe, GError **error);

/* Adds the loops that end at a keyframe of the draft, and bends the poses near them to suit. */
gboolean sw_loop_closure_extend(SwLoopFinder *finder, SwProject *project, SwDraft *draft,
                                const SwKeyframe *keyframe, GError **error);

/* Solves the whole graph, and holds the map to its fixes and control points again. Mapping goes on
 * from these poses, and not from any checkpoint. `doubts` are as for sw_anchoring_apply(). */
gboolean sw_loop_closure_solve(SwProject *project, SwDraft *draft, GPtrArray *warnings,
                               GPtrArray *doubts, GError **error);

/* As sw_mapper_join(). */
gboolean sw_loop_closure_join(SwProject *project, const SwJoin *join, SwEdge *loop, GError **error);

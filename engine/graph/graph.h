/* The pose graph: edges in, the poses that agree best with them out.
 *
 * `poses` holds a SwPose (map_from_keyframe) per keyframe id, and `edges` holds SwEdge in any order
 * and any state. Nothing is kept between calls, and any thread may call. */
#pragma once

#include "base/settings.h"
#include "graph/edge.h"
#include "graph/ground.h"

/* The weights, from 0 to 1, of an automatic loop's translation and rotation, from its error (a step
 * of sw_pose_retract()) in the current poses. */
typedef void (*SwLoopWeigher)(const double error[6], double *translation, double *rotation);

typedef struct {
    SwGroundMode ground;
    SwLoopWeigher weigh; /* NULL for the default, which judges a loop by its information */
} SwGraphRules;

/* Borrows all that it points to. */
typedef struct {
    GArray *poses, *edges;
    const GArray *grounds; /* a SwGround per keyframe id, or NULL */
    SwGraphRules rules;    /* from sw_graph_rules_for() in loops/method.h */
    GPtrArray *warnings;   /* frees with g_free; may be NULL */
} SwGraph;

/* As sw_graph_solve() and sw_graph_refine(), with the ground. */
gboolean sw_graph_optimize(const SwGraph *graph, GError **error);
gboolean sw_graph_update(const SwGraph *graph, GError **error);

/* Replaces the poses by the optimum and sets each edge's `contradicts`.
 *
 * The first keyframe of each connected part stays where it is. Apart from that, the result depends
 * on the set of accepted edges alone, to the last bit: not on their order or ids, nor on the poses
 * passed in. Call it after an edit, and when mapping ends.
 *
 * Lone keyframes, separate parts and unusable edges are worked around; a translated sentence for
 * each kind is added to `warnings` (which frees with g_free), unless that is NULL. On failure the
 * poses are unchanged. */
gboolean sw_graph_solve(GArray *poses, GArray *edges, GPtrArray *warnings, GError **error);

/* The same, but starting from the poses passed in, which is several times quicker when only the
 * newest loop is not yet in them. Call it while mapping. */
gboolean sw_graph_refine(GArray *poses, GArray *edges, GPtrArray *warnings, GError **error);

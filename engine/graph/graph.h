/* The pose graph: edges, ground planes and plumbs in, the poses that agree best with them out.
 *
 * Nothing is kept between calls, and any thread may call. */
#pragma once

#include "base/settings.h"
#include "graph/edge.h"
#include "graph/factor.h"
#include "graph/ground.h"

/* The weights, from 0 to 1, of an automatic loop's translation and rotation, from its error (a step
 * of sw_pose_retract()) in the current poses. */
typedef void (*SwLoopWeigher)(const double error[6], double *translation, double *rotation);

typedef struct {
    SwGroundMode ground;
    SwLoopWeigher weigh; /* NULL for the default, which judges a loop by its information */
} SwGraphRules;

/* A solved graph with all its factors, for more to be added. Zero-filled is empty. */
typedef struct {
    GArray *factors;   /* SwFactor */
    GArray *variables; /* SwPose: the keyframes, and then planes and verticals */
    gboolean *is_root; /* per keyframe: it is the first of a connected part */
    double loop_tolerance;
} SwSolvedGraph;

void sw_solved_graph_clear(SwSolvedGraph *solution);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSolvedGraph, sw_solved_graph_clear)

/* Borrows all that it points to. */
typedef struct {
    GArray *poses;           /* a SwPose (map_from_keyframe) per keyframe id */
    GArray *edges;           /* SwEdge in any order and any state */
    const GArray *grounds;   /* a SwGround per keyframe id, or NULL */
    SwGraphRules rules;      /* from sw_graph_rules_for() in loops/method.h */
    GPtrArray *warnings;     /* frees with g_free; may be NULL */
    const GArray *plumbs;    /* a SwPlumb per keyframe id, or NULL */
    SwSolvedGraph *solution; /* for sw_graph_optimize() to fill, or NULL */
} SwGraph;

/* Replaces the poses by the optimum and sets each edge's `contradicts`. Call it after an edit, and
 * when mapping ends.
 *
 * The first keyframe of each connected part stays where it is. Apart from that, the result depends
 * on the grounds, the plumbs and the set of accepted edges alone, to the last bit: not on their
 * order or ids, nor on the poses passed in.
 *
 * Lone keyframes, separate parts and unusable edges are worked around, with a translated sentence
 * for each kind in the warnings, and another if the solution did not converge. On failure the poses
 * are unchanged. */
gboolean sw_graph_optimize(const SwGraph *graph, GError **error);

/* Brings the loop that is last among the edges into poses that agree with the rest. Only as many
 * keyframes around its later end move as it takes to fit it, so that a small correction costs
 * little however large the map. Call it while mapping. */
gboolean sw_graph_update(const SwGraph *graph, GError **error);

/* Paths through the edges' factors, and what each says about the pose between its ends. */
#pragma once

#include "graph/edge-factors.h"

typedef struct SwPaths SwPaths;

/* The measurements along one path, chained. */
typedef struct {
    SwPose node_from_root;
    SwMat6 covariance; /* of a step in the root's frame; generous, to allow for a poor tracker */
    gboolean is_guess; /* no path avoids the loose steps */
} SwPathPrediction;

/* Borrows `factors`, of which only `muted` may change afterwards. Muted ones are not used, nor
 * are those appended later, until sw_paths_extend(). */
SwPaths *sw_paths_new(const GArray *factors, guint n_nodes);
void sw_paths_free(SwPaths *paths);

/* Takes in the nodes and factors that have been appended. */
void sw_paths_extend(SwPaths *paths, guint n_nodes);

/* Places every node by chaining from the first node of its connected part, through loops only
 * where measured steps do not lead, and through loose steps only where nothing else does. Those
 * first nodes stay, and are marked in `roots`. */
void sw_paths_chain(SwPaths *paths, SwPose *poses, gboolean *roots);

/* For the last chaining: the first node of the part that holds `node`. */
int sw_paths_root_of(const SwPaths *paths, int node);

/* Begins a search for the paths of fewest factors from `root`, through loose steps only where
 * nothing else leads. It goes only as far as predictions need. */
void sw_paths_search(SwPaths *paths, int root);

/* For the last search. FALSE if no path leads to the node. */
gboolean sw_paths_predict(SwPaths *paths, int node, SwPathPrediction *prediction);

/* After a prediction: the factor by which the path leaves one of its nodes. NULL at the root.
 */
const SwFactor *sw_paths_towards_root(const SwPaths *paths, int node);

/* How far, in metres, the root may well lie from where the path puts it. */
double sw_prediction_drift(const SwPathPrediction *prediction);

/* Whether drift along the path could explain another measurement of the same pose. */
gboolean sw_path_prediction_allows(const SwPathPrediction *prediction, SwPose node_from_root,
                                   const SwInformation *information);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPaths, sw_paths_free)

/* Pose graphs in g2o's text format, with g2o's own error: the translation and the vector part of
 * the quaternion of what is left between the measured and the actual pose. */
#pragma once

#include "graph/edge.h"

typedef struct SwG2o SwG2o;

typedef struct {
    guint n_vertices, n_edges;
    double chi2_before, chi2_after;
} SwG2oSummary;

/* Reads VERTEX_SE3:QUAT, EDGE_SE3:QUAT, VERTEX_SE2, EDGE_SE2 and FIX. */
SwG2o *sw_g2o_read(const char *path, GError **error);
void sw_g2o_free(SwG2o *g2o);

/* Plain least squares, from the better of the file's poses and a chordal initialisation. A part
 * without a fixed vertex keeps its first. `warnings` is as in graph/graph.h. */
gboolean sw_g2o_optimize(SwG2o *g2o, SwG2oSummary *summary, GPtrArray *warnings, GError **error);

/* The file as it was read, with the present poses in its vertices. The caller frees it. */
char *sw_g2o_to_text(const SwG2o *g2o);

/* A file of `poses` (SwPose by keyframe id) and the `edges` (SwEdge) that are in use. The caller
 * frees it. */
char *sw_g2o_format(const GArray *poses, const GArray *edges);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwG2o, sw_g2o_free)

/* Measures a map's edges again, by bundle adjustment on its surfaces, and calibrates the beams. See
 * docs/refining.md.
 *
 * The result is new measurements, and no poses: whatever bends the graph later builds on them. */
#pragma once

#include "refinement/correction.h"
#include "refinement/job.h"

/* Changes `from_from_to` in the `edges` (of SwEdge) that were measured on surfaces, and sets each
 * keyframe's correction. The same bytes on any number of threads. Fails only if the
 * job's `load` does, and the edges are then of no use. */
gboolean sw_refine(const SwRefinementJob *job, SwStage stage, GArray *edges,
                   SwCorrection *corrections, GError **error);

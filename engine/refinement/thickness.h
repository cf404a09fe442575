/* How thick a map's flat surfaces are, on the points that refining holds out. */
#pragma once

#include "refinement/correction.h"
#include "refinement/job.h"

/* The points' mean deviation from their planes, in metres. */
typedef struct {
    double before, after;
} SwThickness;

/* One keyframe in two versions of a map. */
typedef struct {
    int part; /* keyframes of different parts share no surface, wherever they lie */
    SwPose map_from_keyframe[2];
    const SwCorrection *corrections[2];
} SwKeyframeVersions;

/* Measures both versions on the same points, and gives NAN if nothing is flat. `versions` is
 * indexed by id. Fails only if the job's `load` does. */
gboolean sw_thickness_compare(const SwRefinementJob *job, SwStage stage,
                              const SwKeyframeVersions *versions, SwThickness *thickness,
                              GError **error);

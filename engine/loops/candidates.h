/* Which earlier keyframes are worth registering a new one on, judged by position. */
#pragma once

#include "loops/edge-index.h"
#include "loops/place-index.h"

typedef struct {
    int keyframe;
    double distance;     /* in scene sizes */
    SwPose from_from_to; /* as the map has it */
    gboolean in_view;    /* near enough to see the same, unless the map has drifted */
} SwCandidate;

/* The last keyframe of its chain that the sensor has since been well away from, or -1. */
int sw_last_departed(const SwEdgeIndex *edges, const SwKeyframe *keyframe, const GArray *poses);

/* A new array of the ids (int) in its chain, up to sw_last_departed(), that the map puts within
 * `radius` metres of the keyframe; with 0, near enough for sw_choose_candidates(). */
GArray *sw_find_revisited(SwPlaceIndex *places, const SwEdgeIndex *edges,
                          const SwKeyframe *keyframe, const GArray *poses, double radius);

/* A new array of SwCandidate, best first: for each visit among `revisited`, the nearest keyframe.
 */
GArray *sw_choose_candidates(const GArray *revisited, const SwEdgeIndex *edges,
                             const SwKeyframe *keyframe, const GArray *poses);

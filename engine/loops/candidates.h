/* Which earlier keyframes are worth registering a new one on, judged by position. */
#pragma once

#include "graph/paths.h"
#include "loops/place-index.h"

typedef struct {
    int keyframe;
    double distance; /* between the two sensors and what they look at, in metres; less is better */
    SwPose from_from_to; /* a guess */
} SwCandidate;

/* A new array of the ids (int) of earlier keyframes that the map puts near this one, and that the
 * sensor has been away from since. */
GArray *sw_find_revisited(SwPlaceIndex *index, const SwKeyframe *keyframe, const GArray *poses);

/* A new array of SwCandidate, best first: for each visit among `revisited`, the keyframe with the
 * most similar view, if drift could have put it where it is. `paths` has been searched from the
 * keyframe, and `cloud` is its own. */
GArray *sw_choose_candidates(const GArray *revisited, const SwKeyframe *keyframe,
                             const SwCloud *cloud, const GArray *poses, const SwPaths *paths);

/* The first scan cannot be assumed still. Two scans in a row are skewed alike, so laying the second
 * on the first gives the motion. One scan makes a poor map, though, and several steps may fit. */
#pragma once

#include "odometry/tracker/estimator.h"
#include "odometry/tracker/search.h"

#define SW_MAX_FIRST_STEPS 8

typedef struct {
    SwPose first_from_second[SW_MAX_FIRST_STEPS]; /* the least motion comes first */
    int count;
    SwVec3 weakest; /* the direction across the sensor's axis that the first scan holds least */
} SwFirstSteps;

/* `search` and `map` are scratch. */
SwFirstSteps sw_first_steps_find(SwSearch *search, SwSurfaceMap *map, const SwPreparedScan *first,
                                 const SwPreparedScan *second);

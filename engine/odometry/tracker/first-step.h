/* The first scan cannot be assumed still. Two scans in a row are skewed alike, so laying the second
 * on the first gives the motion. One scan makes a poor map, though, and may leave it in doubt. */
#pragma once

#include "odometry/tracker/estimator.h"
#include "registration/search.h"

typedef struct {
    SwPose best;    /* first_from_second */
    SwPose still;   /* the same for a sensor that only turns and rises */
    gboolean firm;  /* whether surfaces hold `best` in every direction */
    SwVec3 weakest; /* the direction across the sensor's axis that the first scan holds least */
} SwFirstStep;

/* `search` and `map` are scratch. */
SwFirstStep sw_first_step_find(SwSearch *search, SwSurfelMap *map, const SwPreparedScan *first,
                               const SwPreparedScan *second);

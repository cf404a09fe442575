/* Finds the motion of the first scans of a run, for which there is no map and no known speed.
 *
 * Each first step that seems possible is a hypothesis, and is tested on eight scans. While none has
 * ample evidence, the same is tried a little later, where the view may be better. From the best of
 * all, the scans are tracked back to the first. */
#pragma once

#include "odometry/start/hypothesis.h"

/* Zero-filled has tried nothing. */
typedef struct {
    SwPose origin;
    int next;        /* the first scan of the next try */
    int end;         /* of the best so far, or 0 */
    double evidence; /* for that */
    SwSweep sweeps[SW_TESTED_SCANS];
} SwInitialisation;

/* Call it as the SwTrackedScans of `queue` grow in number; the first must be usable. Returns 0 if
 * more are needed, which is never so once it `is_ending`. Otherwise it has given so many their
 * sweeps, keeping the first one's pose at its stamp, and is as new. */
int sw_initialise(SwInitialisation *self, const SwTrackerParameters *parameters, GQueue *queue,
                  gboolean is_ending);

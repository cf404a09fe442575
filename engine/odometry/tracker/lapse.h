/* Tells a direction that is free for a moment, which the prior on motion bridges, from one that
 * stays free. */
#pragma once

#include "odometry/tracker/estimator.h"

typedef struct {
    double hold;      /* of the weakest direction, in points a second */
    double time;      /* of the last scan */
    double weak_time; /* of the last that left a direction free */
    double unbridged; /* seconds of this spell of such scans */
} SwLapse;

#define SW_LAPSE_NONE ((SwLapse){0, -INFINITY, -INFINITY})

/* Takes each scan in turn. TRUE if it is weak, and yet its pose is good. */
gboolean sw_lapse_bridges(SwLapse *lapse, const SwHeldScan *held);

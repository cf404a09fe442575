/* The default method, which docs/tracker.md describes: continuous-time registration of the last few
 * scans against a map of surfels. A scan enters the map only when it leaves the window, so a pose
 * that the next scan corrects never spoils it. */
#pragma once

#include "odometry/method.h"

extern const SwMethodClass sw_default_method;

/* Of the scan that the method's state last aligned. */
typedef struct {
    double places; /* in which something holds the weakest direction */
    SwVec3 across; /* the weakest of the directions across the sensor's axis */
} SwHold;

SwHold sw_tracker_measure_hold(gpointer state);

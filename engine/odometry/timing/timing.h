/* When each point of a scan is taken to have been measured: one rule for a whole recording. */
#pragma once

#include "base/settings.h"
#include "input/warnings.h"
#include "odometry/prepared-scan.h"

typedef enum {
    SW_TIMES_OWN,     /* those that the points carry; a scan without any is rigid */
    SW_TIMES_NONE,    /* every scan is rigid */
    SW_TIMES_AZIMUTH, /* a scan is one turn of a head */
} SwTimeSource;

/* Zero-filled believes the recording. */
typedef struct {
    SwTimeSource source;

    /* For SW_TIMES_AZIMUTH. A scan that is still in its driver's order is taken to be stamped at
     * its first point, as most drivers do, and a sorted one in the middle, as KITTI's are. */
    SwSpin spin;
    gboolean follows_order; /* each turn begins at its first point, where the order shows that */
    double period;          /* of a turn, in seconds */
} SwTiming;

/* The spin that the order of the points shows, or one of direction 0. */
SwSpin sw_spin_from_order(const SwCloud *cloud);

/* Gives all clouds of a scan their times. `order` is the spin that its order shows, and `interval`
 * the time since the scan before, or infinite. */
void sw_timing_apply(const SwTiming *timing, SwSpin order, double interval, SwPreparedScan *scan);

/* A note on how a usable scan was timed, or NULL if that goes without saying. */
SwWarning *sw_timing_explain(const SwTiming *timing, const SwSettings *settings,
                             const SwPreparedScan *scan);

/* Tracks the start of a recording ahead of the mapping, with the default tracker, and keeps the
 * latest scans with their motion. While the sensor stands still it only watches for a change. */
#pragma once

#include "odometry/odometry.h"

typedef struct {
    SwPreparedScan scan;
    SwSpin order;
    SwSweep tracked;
    SwKnot knots[3]; /* the middles of the scan before, of this one and of the next */
} SwScoutedScan;

typedef struct SwScout SwScout;

/* It rests once so many scans, up to 40, have stayed within one voxel. */
SwScout *sw_scout_new(const SwSettings *settings, SwTiming timing, guint most_tracked,
                      guint resting_scans);
void sw_scout_free(SwScout *scout);

/* Takes the next scan. FALSE once it has tracked as many as it may. */
gboolean sw_scout_add(SwScout *scout, const SwScan *scan);

/* Moves on to the next scan whose motion is known, if there is one. */
gboolean sw_scout_advance(SwScout *scout);

/* That scan for an `age` of 0, and then those before it. NULL past the oldest that is kept of an
 * unbroken path. It holds until the next call of another function. */
const SwScoutedScan *sw_scout_recall(const SwScout *scout, guint age);

/* The motion during a scan whose times run from `begin` to `end`, seen from its middle. */
SwSweep sw_scouted_scan_sweep(const SwScoutedScan *scouted, double begin, double end);

/* Scans in, keyframes out, by the method that the settings name.
 *
 * There are two stages, each taking the scans in order. They may run on two threads at once:
 * sw_odometry_prepare() on the reader's, and all the rest on the tracker's. */
#pragma once

#include "base/settings.h"
#include "input/scan.h"
#include "input/warnings.h"
#include "odometry/keyframe.h"
#include "odometry/timing/timing.h"

typedef struct SwOdometry SwOdometry;

/* A scan, filtered and thinned for tracking. Keep a few and reuse them. */
typedef struct SwPreparedScan SwPreparedScan;

SwPreparedScan *sw_prepared_scan_new(void);
void sw_prepared_scan_free(SwPreparedScan *prepared);

SwOdometry *sw_odometry_new(const SwSettings *settings);
void sw_odometry_free(SwOdometry *odometry);

/* Before the first scan. Without it, the points' own times are believed and none are implied. */
void sw_odometry_set_timing(SwOdometry *odometry, SwTiming timing);

/* For a trial: each scan comes out as soon as it can, in a keyframe of its own. */
void sw_odometry_hurry(SwOdometry *odometry);

/* Fails only if the method cannot work on such scans. The message does not name the recording. */
gboolean sw_odometry_prepare(SwOdometry *odometry, const SwScan *scan, SwPreparedScan *prepared,
                             GError **error);

void sw_odometry_track(SwOdometry *odometry, const SwPreparedScan *prepared);

/* Completes the last keyframes. No scan may follow. */
void sw_odometry_finish(SwOdometry *odometry);

/* The oldest complete keyframe or warning not yet taken, or NULL. The caller frees it. */
SwKeyframe *sw_odometry_pop_keyframe(SwOdometry *odometry);
SwWarning *sw_odometry_pop_warning(SwOdometry *odometry);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwOdometry, sw_odometry_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPreparedScan, sw_prepared_scan_free)

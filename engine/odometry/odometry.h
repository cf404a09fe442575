/* Scans in, keyframes out, by the method that the settings name.
 *
 * There are two stages, each taking the scans in order. They may run on two threads at once:
 * sw_odometry_prepare() on the reader's, and all the rest on the tracker's. */
#pragma once

#include "base/settings.h"
#include "input/scan.h"
#include "input/warnings.h"
#include "odometry/imu/finding.h"
#include "odometry/keyframe.h"
#include "odometry/parameters.h"
#include "odometry/timing/timing.h"

typedef struct SwOdometry SwOdometry;

SwOdometry *sw_odometry_new(const SwSettings *settings);
void sw_odometry_free(SwOdometry *odometry);

/* Before the first scan. Without it, the points' own times are believed and none are implied. */
void sw_odometry_set_timing(SwOdometry *odometry, SwTiming timing);

/* At most once, before the first scan. Without it, an IMU's samples are ignored. */
void sw_odometry_set_imu(SwOdometry *odometry, const SwImuFinding *finding);

/* That, with the calibration as the tracking has refined it. */
SwImuFinding sw_odometry_get_imu(const SwOdometry *odometry);

/* Before the first scan, in place of sw_tracker_parameters. */
void sw_odometry_set_parameters(SwOdometry *odometry, const SwTrackerParameters *parameters);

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

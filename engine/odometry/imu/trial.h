/* Finds out about an IMU before mapping, by tracking the start of the recording without it until
 * the motion has shown enough. */
#pragma once

#include "input/recording.h"
#include "odometry/imu/finding.h"
#include "odometry/timing/timing.h"

typedef struct SwImuTrial SwImuTrial;

/* `sensor_from_imu` is what the recording claims, or NULL. */
SwImuTrial *sw_imu_trial_new(const SwSettings *settings, SwTiming timing,
                             const SwPose *sensor_from_imu);
void sw_imu_trial_free(SwImuTrial *trial);

/* Takes the scans in order, from the first. FALSE once it needs no more. */
gboolean sw_imu_trial_offer(SwImuTrial *trial, const SwScan *scan);

SwImuFinding sw_imu_trial_verdict(SwImuTrial *trial);

/* The whole trial, on the start of a recording whatever time range is chosen. `info` is from
 * opening it with these settings. What cannot be read is left for the mapping to report. Once
 * cancelled, the answer means nothing. */
SwImuFinding sw_imu_find(const char *recording_path, const SwRecordingInfo *info,
                         const SwSettings *settings, SwTiming timing, GCancellable *cancellable);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwImuTrial, sw_imu_trial_free)

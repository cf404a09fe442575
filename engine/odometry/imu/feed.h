/* An IMU during a mapping run: its samples on their way to the tracker, its calibration as the
 * tracker refines it, and an account of where it was left out. On the tracker's thread. */
#pragma once

#include "odometry/imu/finding.h"
#include "odometry/tracked-scan.h"

typedef struct SwImuFeed SwImuFeed;

/* For an IMU that is used. */
SwImuFeed *sw_imu_feed_new(const SwImuFinding *finding);
void sw_imu_feed_free(SwImuFeed *feed);

/* Takes the samples of the next scan, and lends it the IMU. */
void sw_imu_feed_add(SwImuFeed *feed, SwTrackedScan *tracked);

/* Whether all samples that the scan needs have come, or never will. */
gboolean sw_imu_feed_is_ready(const SwImuFeed *feed, const SwPreparedScan *scan);

/* Takes each scan once more, in order, when its sweep is final. */
void sw_imu_feed_review(SwImuFeed *feed, const SwTrackedScan *tracked);

SwImuFinding sw_imu_feed_get_finding(const SwImuFeed *feed);

/* Appends an SwWarning for each cause for which the IMU was left out. */
void sw_imu_feed_warn(const SwImuFeed *feed, GQueue *warnings);

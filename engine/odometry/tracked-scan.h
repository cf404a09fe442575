/* A scan on its way through the front end, with the motion that has been found for it. */
#pragma once

#include "base/mat6.h"
#include "odometry/imu/preintegration.h"
#include "odometry/prepared-scan.h"
#include "registration/view.h"

/* What the tracker made of an IMU by the end of a scan. */
typedef struct {
    SwImuUse use;
    gboolean is_settled; /* it has been fused for a while, and so the calibration is filled in */
    SwImuCalibration calibration;
    SwVec3 up;           /* against gravity, in the sensor's frame halfway through the scan */
    double up_deviation; /* radians; 0 if it is not known */
} SwInertialEstimate;

typedef struct {
    SwPreparedScan scan;
    SwSweep sweep; /* odometry_from_sensor */

    /* Of its step, as one of sw_pose_retract() at its pose. Zero if the method gives none. */
    SwMat6 covariance;

    const SwImu *imu; /* or NULL */
    SwInertialEstimate inertial;

    SwView view;           /* from the sensor halfway through the scan; empty until it is checked */
    gboolean follows_gap;  /* it was not swept straight after the one before; no rigid scan is */
    gboolean is_checked;   /* its step agrees with an earlier scan */
    gboolean is_adrift;    /* nothing joins it to the scans before */
    gboolean is_in_window; /* the method may yet refine its sweep */
} SwTrackedScan;

void sw_tracked_scan_free(SwTrackedScan *tracked);

/* Takes a copy of a scan, of which nothing is known yet: it is weak, and at the origin. */
void sw_tracked_scan_reset(SwTrackedScan *tracked, const SwPreparedScan *scan);

/* The time halfway through the scan, and odometry_from_sensor then. */
SwKnot sw_tracked_scan_middle(const SwTrackedScan *tracked);
SwPose sw_tracked_scan_pose(const SwTrackedScan *tracked);

/* Its sweep on the steady path through two knots, but turning about its middle as a gyro says. */
SwSweep sw_tracked_scan_guess_sweep(const SwTrackedScan *tracked, SwKnot from, SwKnot to);

/* The motion within the scan, as seen from that pose. */
SwSweep sw_tracked_scan_deskewing(const SwTrackedScan *tracked);

/* From the information of its pose, for steps along and about the odometry frame's axes. */
void sw_tracked_scan_set_information(SwTrackedScan *tracked, SwInformation information);

/* Fills the view, and leaves its points' positions in `scratch`. */
void sw_tracked_scan_fill_view(SwTrackedScan *tracked, SwCloud *scratch);

/* A scan with the motion that a method found for it, on its way to the keyframes. */
#pragma once

#include "odometry/method.h"
#include "registration/view.h"

typedef struct {
    SwPreparedScan scan;
    SwSweep sweep; /* odometry_from_sensor */
    SwStepCovariance covariance;
    gboolean has_covariance;
    SwView view;          /* from the sensor halfway through the scan; empty until it is checked */
    gboolean follows_gap; /* it was not swept straight after the one before; no rigid scan is */
    gboolean is_checked;  /* its step agrees with an earlier scan */
    gboolean is_adrift;   /* nothing joins it to the scans before */
} SwTrackedScan;

void sw_tracked_scan_free(SwTrackedScan *tracked);

/* The time halfway through the scan, and odometry_from_sensor then. */
double sw_tracked_scan_time(const SwTrackedScan *tracked);
SwPose sw_tracked_scan_pose(const SwTrackedScan *tracked);

/* The motion within the scan, as seen from that pose. */
SwSweep sw_tracked_scan_deskewing(const SwTrackedScan *tracked);

/* Fills the view, and leaves its points' positions in `scratch`. */
void sw_tracked_scan_fill_view(SwTrackedScan *tracked, SwCloud *scratch);

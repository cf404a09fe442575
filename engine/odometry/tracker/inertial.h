/* An IMU in the tracker's window: a factor on every three knots, with the calibration and gravity
 * as the window's values. */
#pragma once

#include "odometry/imu/residual.h"
#include "odometry/parameters.h"
#include "odometry/tracked-scan.h"
#include "odometry/tracker/window.h"

typedef struct {
    SwImuTriple sums;
    SwImuCalibration calibration;
} SwInertialFactor;

/* Memory for the factors of a window, and of a copy that goes on from it. */
typedef struct {
    SwInertialFactor factors[SW_WINDOW_MAX_KNOTS];
} SwInertialStore;

/* A plain value, which belongs to a window. Zero-filled has not begun. */
typedef struct {
    SwImu imu;    /* the values are changes to its calibration; no samples if it has not begun */
    double began; /* a time */

    /* Since the scans last contradicted it. */
    double banned_until, ban;
} SwInertial;

/* Whether the IMU can carry the window on to the time `end`. One that was contradicted gets another
 * chance only while the scans are held, and so can judge it. On a map that `is_shaky`, young and
 * with a weak direction, it waits unless the sensor turns briskly: such a map holds a slow sensor
 * back, which the prior on motion forgets, and an IMU would not. */
SwImuUse sw_inertial_check(const SwInertial *inertial, const SwImu *imu, const SwWindow *window,
                           double end, gboolean is_held, gboolean is_shaky);

/* After that: moves the window's newest knot to where the IMU puts it, and adds the factor. Unless
 * the `force_leads`, it gets so much noise that it only shows gravity. */
void sw_inertial_add_factor(SwInertial *inertial, const SwImu *imu, SwWindow *window,
                            SwInertialStore *store, const SwTrackerParameters *parameters,
                            gboolean force_leads);

/* By how many deviations the window's path departs from the IMU's, after the knot `first`. */
double sw_inertial_strain(const SwWindow *window, int first);

/* Leaves the IMU out for a while, the longer the sooner it fails again. */
void sw_inertial_ban(SwInertial *inertial, double time);

/* For a scan that has just left the window. Lets the values wander for its duration. */
void sw_inertial_release(const SwInertial *inertial, SwWindow *window, double seconds,
                         const SwTrackerParameters *parameters, SwTrackedScan *tracked);

/* Whether gravity's direction is known well enough for the accelerometer to lead. */
gboolean sw_inertial_is_settled(const SwInertial *inertial, double time);

/* Fits all of an IMU's calibration, and gravity, to a path that is held as it is. */
#pragma once

#include "odometry/imu/preintegration.h"
#include "registration/sweep.h"

typedef struct {
    SwImuCalibration calibration; /* with the deviations that remain */

    /* The medians of what is left: of the turn over a step, and of the acceleration. */
    double turn_miss, force_miss;
} SwImuAdjustment;

/* Starts from the IMU's calibration, whose deviations are the prior. FALSE if the samples cover too
 * little of the path, or there is no solution. */
gboolean sw_imu_adjust(const SwImu *imu, const SwKnot *path, int count, SwImuAdjustment *result);

/* Finds out an IMU's mounting, clock, units and biases from one stretch of a path that was tracked
 * without it, and whether it agrees with that path at all. */
#pragma once

#include "base/settings.h"
#include "odometry/imu/finding.h"
#include "odometry/imu/samples.h"
#include "registration/sweep.h"

/* The steps of the path should last about a fifth of a second. `sensor_from_imu` is what the
 * recording claims, or NULL. What the settings fix is kept, and tested like the rest. */
SwImuFinding sw_imu_identify(const SwImuSamples *samples, const SwKnot *path, int count,
                             const SwSettings *settings, const SwPose *sensor_from_imu);

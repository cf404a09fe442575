/* An IMU's readings between two times, summed once so that an estimate can change around them.
 * Times are on the scans' clock. */
#pragma once

#include "odometry/imu/calibration.h"
#include "odometry/imu/samples.h"

/* A plain value, which borrows the samples. */
typedef struct {
    const SwImuSamples *samples;
    SwImuCalibration calibration;
    gboolean is_reversed; /* all times are negated, and so the motion runs backwards */
} SwImu;

/* In the IMU's frame at the start. The two vectors add up to the change of velocity that the force
 * gives: `early` weighs each moment by the share of the interval that is left, `late` by the rest.
 */
typedef struct {
    SwQuat turn;
    SwVec3 early, late;
} SwImuDelta;

typedef struct {
    SwVec3 turn, early, late; /* the first is a further turn about the axes at the start */
} SwImuSlope;

typedef struct {
    SwImuDelta delta;
    double values[SW_IMU_INTEGRATED]; /* at which that holds */
    SwImuSlope slopes[SW_IMU_INTEGRATED];
    SwImuNoise noise;
} SwPreintegration;

SwImuUse sw_imu_check(const SwImu *imu, const double values[SW_IMU_VALUES], double from, double to);

/* For a span that passes the check. */
void sw_preintegrate(const SwImu *imu, const double values[SW_IMU_VALUES], double from, double to,
                     SwPreintegration *sum);

/* To first order, for other values. */
SwImuDelta sw_preintegration_at(const SwPreintegration *sum, const double values[SW_IMU_VALUES]);

/* How the sensor turned, as earlier_from_later. FALSE if `imu` is NULL or fails the check. */
gboolean sw_imu_get_turn(const SwImu *imu, double from, double to, SwQuat *turn);

/* All that must be known of an IMU before its readings say how the sensor moves. */
#pragma once

#include "base/pose.h"

#define SW_STANDARD_GRAVITY 9.80665

/* The unknowns of an estimate: small changes to a calibration, and then gravity. */
enum {
    SW_IMU_GYRO_BIAS = 0,
    SW_IMU_GYRO_SCALE = 3, /* as shares */
    SW_IMU_FORCE_BIAS = 6,
    SW_IMU_FORCE_SCALE = 9,
    SW_IMU_CLOCK = 10,
    SW_IMU_INTEGRATED = 11, /* those so far change the readings */
    SW_IMU_MOUNTING = 11,   /* a turn about the sensor's axes */
    SW_IMU_LEVER = 14,
    SW_IMU_GRAVITY = 17, /* the whole vector, in the odometry frame */
    SW_IMU_VALUES = 20
};

/* The true rate is the reading times the scale, less the bias, and likewise the force. */
typedef struct {
    SwPose sensor_from_imu;
    double time_offset; /* seconds by which the IMU's stamps are late */
    SwVec3 gyro_scale;  /* rad/s for each unit of a reading */
    SwVec3 gyro_bias;
    double force_scale; /* m/s^2 for each; 0 if the accelerometer is not used */
    SwVec3 force_bias;
    double gravity;                    /* its strength */
    double deviations[SW_IMU_GRAVITY]; /* of the unknowns */
} SwImuCalibration;

/* The deviation of a value that the user has set. */
#define SW_IMU_FIXED 1e-6

static inline SwVec3 sw_imu_vector(const double *values, int first)
{
    return sw_vec3(values[first], values[first + 1], values[first + 2]);
}

static inline gboolean sw_imu_has_force(const SwImuCalibration *calibration)
{
    return calibration->force_scale != 0;
}

SwImuCalibration sw_imu_calibration_retract(const SwImuCalibration *calibration,
                                            const double values[SW_IMU_VALUES]);

/* The largest deviation of three unknowns. */
double sw_imu_calibration_doubt(const SwImuCalibration *calibration, int first);

/* What an IMU says about three knots in a row: the turn from the second to the third, and by how
 * much the mean velocity between those differs from that between the first two. So velocities need
 * not be unknowns, and the residual takes the place of the prior on acceleration. */
#pragma once

#include "odometry/imu/preintegration.h"
#include "registration/normal-equations.h"
#include "registration/sweep.h"

typedef struct {
    SwPreintegration before, after; /* the middle knot */
} SwImuTriple;

/* Rows 0 to 2 are the turn and the rest the velocity, along the odometry frame's axes. */
typedef struct {
    double rows[6];
    double by_knots[6][18]; /* for steps of sw_pose_nudge() */
    double by_values[6][SW_IMU_VALUES];
} SwImuResidual;

void sw_imu_triple_integrate(SwImuTriple *triple, const SwImu *imu,
                             const double values[SW_IMU_VALUES], const SwKnot knots[3]);

void sw_imu_residual(const SwImuTriple *triple, const SwImuCalibration *calibration,
                     const double values[SW_IMU_VALUES], const SwKnot knots[3],
                     SwImuResidual *residual);

/* Dead reckoning: moves the third knot to where the residual is zero. Without an accelerometer it
 * is only turned. */
void sw_imu_reckon(const SwImuTriple *triple, const SwImuCalibration *calibration,
                   const double values[SW_IMU_VALUES], SwKnot knots[3]);

/* Adds the turn and the velocity with their weights. The knots are held if `first_knot_unknown` is
 * negative. */
void sw_imu_residual_add(const SwImuResidual *residual, const double weights[2],
                         int first_knot_unknown, int first_value_unknown,
                         SwNormalEquations *equations);

/* Adds that gravity has the calibration's strength. */
void sw_imu_add_gravity(const SwImuCalibration *calibration, const double values[SW_IMU_VALUES],
                        double weight, int first_value_unknown, SwNormalEquations *equations);

/* A simulated IMU on the same mount as a simulation's sensor. A sample depends only on the two and
 * its index. */
#pragma once

#include "demo/simulation.h"

typedef struct {
    SwPose sensor_from_imu;
    double interval;    /* seconds between samples */
    double time_offset; /* by which its stamps are late */
    SwImuReading bias;
    double rate_noise, force_noise; /* the deviations of one sample */
} SwSimulatedImu;

/* A cheap one at 200 Hz, whose mounting, clock and biases follow from the seed. */
SwSimulatedImu sw_simulated_imu(guint64 seed);

/* Its time is the stamp, counted like the simulation's. */
SwMeasurement sw_simulated_imu_sample(const SwSimulatedImu *imu, const SwSimulation *simulation,
                                      guint index);

guint sw_simulated_imu_count(const SwSimulatedImu *imu, const SwSimulation *simulation);

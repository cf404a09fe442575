/* An IMU's recent samples as they were recorded, joined by straight lines. Times are on the IMU's
 * own clock, and the two ends of a span may come in either order. */
#pragma once

#include "input/measurement.h"

/* What the IMU did for a scan, or why it could not. */
typedef enum {
    SW_IMU_UNASKED,
    SW_IMU_FUSED,
    SW_IMU_GAP,
    SW_IMU_SATURATED,
    SW_IMU_CONTRADICTED, /* by scans that are held in every direction */
    SW_IMU_USES
} SwImuUse;

/* Squared densities of white noise: (rad/s)^2 and (m/s^2)^2 a hertz, about or along one axis. */
typedef struct {
    double rate, force;
} SwImuNoise;

typedef struct SwImuSamples SwImuSamples;

SwImuSamples *sw_imu_samples_new(void);
void sw_imu_samples_free(SwImuSamples *samples);

/* Takes those among the SwMeasurements of a scan, which may be NULL. */
void sw_imu_samples_add(SwImuSamples *samples, double stamp, const GArray *measurements);
void sw_imu_samples_forget(SwImuSamples *samples, double before);

/* The time of the newest, or minus infinity. */
double sw_imu_samples_end(const SwImuSamples *samples);

/* SW_IMU_FUSED if the span can be integrated; otherwise a gap or saturation. */
SwImuUse sw_imu_samples_check(const SwImuSamples *samples, double from, double to);

/* These need a sample. Beyond the first or last, its reading holds. */
SwImuReading sw_imu_samples_mean(const SwImuSamples *samples, double from, double to);

/* From how rough the readings are, so vibration and too low a rate count as noise. */
SwImuNoise sw_imu_samples_noise(const SwImuSamples *samples, double from, double to);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwImuSamples, sw_imu_samples_free)

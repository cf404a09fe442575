#include "odometry/imu/preintegration.h"

#include <string.h>

#define STEP 0.005 /* seconds */
#define MOST_STEPS 400
#define NOISE_MARGIN 0.05 /* seconds on each side, over which the noise is measured too */

/* The slopes are differences. That by the clock spans several samples, or it would be their noise.
 */
#define NUDGE 1e-4
#define CLOCK_NUDGE 0.01

/* The mean readings over equal steps. */
typedef struct {
    SwImuReading readings[MOST_STEPS];
    int count;
    double step, direction;
} Steps;

static double stamp_of(const SwImu *imu, double time, double time_offset)
{
    return (imu->is_reversed ? -time : time) + time_offset;
}

static void resample(const SwImu *imu, double time_offset, double from, double to, Steps *steps)
{
    steps->count = (int)CLAMP(round((to - from) / STEP), 1, MOST_STEPS);
    steps->step = (to - from) / steps->count;
    steps->direction = imu->is_reversed ? -1 : 1;
    for (int i = 0; i < steps->count; i++)
        steps->readings[i] =
            sw_imu_samples_mean(imu->samples, stamp_of(imu, from + i * steps->step, time_offset),
                                stamp_of(imu, from + (i + 1) * steps->step, time_offset));
}

static SwImuDelta integrate(const Steps *steps, const SwImuCalibration *calibration)
{
    SwImuDelta delta = {SW_QUAT_IDENTITY};
    SwVec3 scale = calibration->gyro_scale;
    for (int i = 0; i < steps->count; i++) {
        SwVec3 rate = steps->readings[i].rate;
        rate = sw_vec3_sub(sw_vec3(scale.x * rate.x, scale.y * rate.y, scale.z * rate.z),
                           calibration->gyro_bias);
        SwVec3 force =
            sw_vec3_sub(sw_vec3_scale(steps->readings[i].force, calibration->force_scale),
                        calibration->force_bias);
        SwQuat half = sw_quat_exp(sw_vec3_scale(rate, steps->direction * steps->step / 2));
        SwQuat middle = sw_quat_multiply(delta.turn, half);
        SwVec3 gain = sw_vec3_scale(sw_quat_apply(middle, force), steps->step);
        double share = (i + 0.5) / steps->count;
        delta.turn = sw_quat_multiply(middle, half);
        delta.early = sw_vec3_add(delta.early, sw_vec3_scale(gain, 1 - share));
        delta.late = sw_vec3_add(delta.late, sw_vec3_scale(gain, share));
    }
    return delta;
}

static SwImuSlope slope_between(SwImuDelta from, SwImuDelta to, double change)
{
    SwVec3 turn = sw_quat_log(sw_quat_multiply(to.turn, sw_quat_inverse(from.turn)));
    return (SwImuSlope){sw_vec3_scale(turn, 1 / change),
                        sw_vec3_scale(sw_vec3_sub(to.early, from.early), 1 / change),
                        sw_vec3_scale(sw_vec3_sub(to.late, from.late), 1 / change)};
}

SwImuUse sw_imu_check(const SwImu *imu, const double values[SW_IMU_VALUES], double from, double to)
{
    double time_offset = imu->calibration.time_offset + values[SW_IMU_CLOCK];
    return sw_imu_samples_check(imu->samples, stamp_of(imu, from, time_offset),
                                stamp_of(imu, to, time_offset));
}

void sw_preintegrate(const SwImu *imu, const double values[SW_IMU_VALUES], double from, double to,
                     SwPreintegration *sum)
{
    const SwImuCalibration calibration = sw_imu_calibration_retract(&imu->calibration, values);
    Steps steps;
    resample(imu, calibration.time_offset, from, to, &steps);
    sum->delta = integrate(&steps, &calibration);
    memcpy(sum->values, values, sizeof sum->values);
    for (int i = 0; i < SW_IMU_CLOCK; i++) {
        double nudged[SW_IMU_VALUES];
        memcpy(nudged, values, sizeof nudged);
        nudged[i] += NUDGE;
        const SwImuCalibration other = sw_imu_calibration_retract(&imu->calibration, nudged);
        sum->slopes[i] = slope_between(sum->delta, integrate(&steps, &other), NUDGE);
    }
    SwImuDelta shifted[2];
    for (int side = 0; side < 2; side++) {
        resample(imu, calibration.time_offset + (2 * side - 1) * CLOCK_NUDGE, from, to, &steps);
        shifted[side] = integrate(&steps, &calibration);
    }
    sum->slopes[SW_IMU_CLOCK] = slope_between(shifted[0], shifted[1], 2 * CLOCK_NUDGE);

    sum->noise = sw_imu_samples_noise(imu->samples,
                                      stamp_of(imu, from - NOISE_MARGIN, calibration.time_offset),
                                      stamp_of(imu, to + NOISE_MARGIN, calibration.time_offset));
    sum->noise.rate *= calibration.gyro_scale.x * calibration.gyro_scale.x;
    sum->noise.force *= calibration.force_scale * calibration.force_scale;
}

SwImuDelta sw_preintegration_at(const SwPreintegration *sum, const double values[SW_IMU_VALUES])
{
    SwImuDelta delta = sum->delta;
    SwVec3 turn = {0};
    for (int i = 0; i < SW_IMU_INTEGRATED; i++) {
        double change = values[i] - sum->values[i];
        turn = sw_vec3_add(turn, sw_vec3_scale(sum->slopes[i].turn, change));
        delta.early = sw_vec3_add(delta.early, sw_vec3_scale(sum->slopes[i].early, change));
        delta.late = sw_vec3_add(delta.late, sw_vec3_scale(sum->slopes[i].late, change));
    }
    delta.turn = sw_quat_multiply(sw_quat_exp(turn), delta.turn);
    return delta;
}

gboolean sw_imu_get_turn(const SwImu *imu, double from, double to, SwQuat *turn)
{
    if (!imu || sw_imu_check(imu, (double[SW_IMU_VALUES]){0}, from, to) != SW_IMU_FUSED)
        return FALSE;
    *turn = SW_QUAT_IDENTITY;
    if (fabs(to - from) < STEP / 100)
        return TRUE;
    Steps steps;
    resample(imu, imu->calibration.time_offset, MIN(from, to), MAX(from, to), &steps);
    SwVec3 own = sw_quat_log(integrate(&steps, &imu->calibration).turn);
    *turn = sw_quat_exp(sw_quat_apply(imu->calibration.sensor_from_imu.rotation,
                                      sw_vec3_scale(own, to > from ? 1 : -1)));
    return TRUE;
}

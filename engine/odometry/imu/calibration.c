#include "odometry/imu/calibration.h"

SwImuCalibration sw_imu_calibration_retract(const SwImuCalibration *calibration,
                                            const double values[SW_IMU_VALUES])
{
    SwImuCalibration changed = *calibration;
    SwPose *mounting = &changed.sensor_from_imu;
    mounting->translation = sw_vec3_add(mounting->translation, sw_imu_vector(values, SW_IMU_LEVER));
    mounting->rotation = sw_quat_normalize(
        sw_quat_multiply(sw_quat_exp(sw_imu_vector(values, SW_IMU_MOUNTING)), mounting->rotation));
    changed.time_offset += values[SW_IMU_CLOCK];
    changed.gyro_scale.x *= 1 + values[SW_IMU_GYRO_SCALE];
    changed.gyro_scale.y *= 1 + values[SW_IMU_GYRO_SCALE + 1];
    changed.gyro_scale.z *= 1 + values[SW_IMU_GYRO_SCALE + 2];
    changed.gyro_bias = sw_vec3_add(changed.gyro_bias, sw_imu_vector(values, SW_IMU_GYRO_BIAS));
    changed.force_scale *= 1 + values[SW_IMU_FORCE_SCALE];
    changed.force_bias = sw_vec3_add(changed.force_bias, sw_imu_vector(values, SW_IMU_FORCE_BIAS));
    return changed;
}

double sw_imu_calibration_doubt(const SwImuCalibration *calibration, int first)
{
    SwVec3 deviations = sw_imu_vector(calibration->deviations, first);
    return MAX(deviations.x, MAX(deviations.y, deviations.z));
}

#include "demo/imu.h"

#define GRAVITY 9.81

static SwVec3 draw(SwRandom *random, double deviation)
{
    double x = sw_random_normal(random, deviation), y = sw_random_normal(random, deviation);
    return sw_vec3(x, y, sw_random_normal(random, deviation));
}

SwSimulatedImu sw_simulated_imu(guint64 seed)
{
    SwRandom random = {seed};
    SwSimulatedImu imu = {.interval = 0.005, .rate_noise = 0.003, .force_noise = 0.03};
    imu.sensor_from_imu.translation = draw(&random, 0.06);
    imu.sensor_from_imu.rotation = sw_quat_exp(draw(&random, 2));
    imu.time_offset = sw_random_uniform(&random, -0.03, 0.03);
    imu.bias.rate = draw(&random, 0.005);
    imu.bias.force = draw(&random, 0.05);
    return imu;
}

SwMeasurement sw_simulated_imu_sample(const SwSimulatedImu *imu, const SwSimulation *simulation,
                                      guint index)
{
    SwPose poses[3];
    for (int i = 0; i < 3; i++)
        poses[i] = sw_pose_compose(sw_simulation_pose(simulation, (index + i) * imu->interval),
                                   imu->sensor_from_imu);
    SwVec3 turn = sw_quat_log(sw_pose_between(poses[0], poses[2]).rotation);
    SwVec3 bend = sw_vec3_sub(sw_vec3_sub(poses[2].translation, poses[1].translation),
                              sw_vec3_sub(poses[1].translation, poses[0].translation));
    SwVec3 force = sw_vec3_add(sw_vec3_scale(bend, pow(imu->interval, -2)), sw_vec3(0, 0, GRAVITY));

    SwRandom random = sw_simulation_random(simulation, ~index);
    SwImuReading reading = {sw_vec3_scale(turn, 0.5 / imu->interval),
                            sw_quat_apply(sw_quat_inverse(poses[1].rotation), force)};
    reading.rate =
        sw_vec3_add(reading.rate, sw_vec3_add(imu->bias.rate, draw(&random, imu->rate_noise)));
    reading.force =
        sw_vec3_add(reading.force, sw_vec3_add(imu->bias.force, draw(&random, imu->force_noise)));
    return (SwMeasurement){(index + 1) * imu->interval + imu->time_offset, SW_MEASUREMENT_IMU,
                           .imu = reading};
}

guint sw_simulated_imu_count(const SwSimulatedImu *imu, const SwSimulation *simulation)
{
    return (guint)MAX(simulation->duration / imu->interval - 1, 0);
}

#include "odometry/imu/residual.h"

void sw_imu_triple_integrate(SwImuTriple *triple, const SwImu *imu,
                             const double values[SW_IMU_VALUES], const SwKnot knots[3])
{
    sw_preintegrate(imu, values, knots[0].time, knots[1].time, &triple->before);
    sw_preintegrate(imu, values, knots[1].time, knots[2].time, &triple->after);
}

/* Adds to three rows of one column. */
static void add_column(double *first, int stride, SwVec3 vector, double factor)
{
    first[0] += factor * vector.x;
    first[stride] += factor * vector.y;
    first[2 * (gsize)stride] += factor * vector.z;
}

/* How a knot's pose, and the mounting, act through the IMU's pose there. A turn of the IMU adds
 * `turning` times itself to the first rows and `force` x itself to the others; a move, `moving`. */
static void add_knot(SwImuResidual *residual, int knot, SwQuat rotation, SwVec3 lever,
                     double turning, SwVec3 force, double moving)
{
    static const SwVec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    SwVec3 arm = sw_vec3_sub(force, sw_vec3_scale(sw_quat_apply(rotation, lever), moving));
    for (int i = 0, at = 6 * knot; i < 3; i++, at++) {
        add_column(&residual->by_knots[3][at], 18, axes[i], moving);
        add_column(&residual->by_knots[0][at + 3], 18, axes[i], turning);
        add_column(&residual->by_knots[3][at + 3], 18, sw_vec3_cross(arm, axes[i]), 1);

        SwVec3 own = sw_quat_apply(rotation, axes[i]);
        add_column(&residual->by_values[3][SW_IMU_LEVER + i], SW_IMU_VALUES, own, moving);
        add_column(&residual->by_values[0][SW_IMU_MOUNTING + i], SW_IMU_VALUES, own, turning);
        add_column(&residual->by_values[3][SW_IMU_MOUNTING + i], SW_IMU_VALUES,
                   sw_vec3_cross(force, own), 1);
    }
}

void sw_imu_residual(const SwImuTriple *triple, const SwImuCalibration *calibration,
                     const double values[SW_IMU_VALUES], const SwKnot knots[3],
                     SwImuResidual *residual)
{
    SwPose mounting = sw_imu_calibration_retract(calibration, values).sensor_from_imu, imu[3];
    for (int i = 0; i < 3; i++)
        imu[i] = sw_pose_compose(knots[i].map_from_sensor, mounting);
    SwImuDelta before = sw_preintegration_at(&triple->before, values);
    SwImuDelta after = sw_preintegration_at(&triple->after, values);
    double arriving = 1 / (knots[1].time - knots[0].time);
    double leaving = 1 / (knots[2].time - knots[1].time);
    double seconds = (knots[2].time - knots[0].time) / 2;

    *residual = (SwImuResidual){0};
    SwQuat expected = sw_quat_multiply(imu[1].rotation, after.turn);
    add_column(residual->rows, 1,
               sw_quat_log(sw_quat_multiply(imu[2].rotation, sw_quat_inverse(expected))), 1);
    const SwVec3 forces[3] = {sw_quat_apply(imu[0].rotation, before.late),
                              sw_quat_apply(imu[1].rotation, after.early)};
    const double turning[3] = {0, -1, 1}, moving[3] = {arriving, -arriving - leaving, leaving};
    for (int i = 0; i < 3; i++) {
        add_column(residual->rows + 3, 1, sw_vec3_sub(imu[i].translation, imu[1].translation),
                   moving[i]);
        add_column(residual->rows + 3, 1, forces[i], -1);
        add_knot(residual, i, knots[i].map_from_sensor.rotation, mounting.translation, turning[i],
                 forces[i], moving[i]);
        residual->rows[3 + i] -= seconds * values[SW_IMU_GRAVITY + i];
        residual->by_values[3 + i][SW_IMU_GRAVITY + i] = -seconds;
    }
    for (int i = 0; i < SW_IMU_INTEGRATED; i++) {
        const SwImuSlope *first = &triple->before.slopes[i], *second = &triple->after.slopes[i];
        add_column(&residual->by_values[0][i], SW_IMU_VALUES,
                   sw_quat_apply(imu[1].rotation, second->turn), -1);
        add_column(&residual->by_values[3][i], SW_IMU_VALUES,
                   sw_vec3_add(sw_quat_apply(imu[0].rotation, first->late),
                               sw_quat_apply(imu[1].rotation, second->early)),
                   -1);
    }
}

void sw_imu_reckon(const SwImuTriple *triple, const SwImuCalibration *calibration,
                   const double values[SW_IMU_VALUES], SwKnot knots[3])
{
    SwPose *pose = &knots[2].map_from_sensor;
    SwImuResidual residual;
    sw_imu_residual(triple, calibration, values, knots, &residual);
    SwQuat back = sw_quat_exp(sw_vec3_scale(sw_imu_vector(residual.rows, 0), -1));
    pose->rotation = sw_quat_normalize(sw_quat_multiply(back, pose->rotation));
    if (!sw_imu_has_force(calibration))
        return;
    sw_imu_residual(triple, calibration, values, knots, &residual);
    pose->translation =
        sw_vec3_add(pose->translation,
                    sw_vec3_scale(sw_imu_vector(residual.rows, 3), knots[1].time - knots[2].time));
}

static int append_slopes(SwDerivative *slopes, int count, const double *row, int length, int first)
{
    for (int i = 0; i < length; i++)
        if (row[i] != 0)
            slopes[count++] = (SwDerivative){first + i, row[i]};
    return count;
}

void sw_imu_residual_add(const SwImuResidual *residual, const double weights[2],
                         int first_knot_unknown, int first_value_unknown,
                         SwNormalEquations *equations)
{
    for (int row = 0; row < 6; row++) {
        SwDerivative slopes[18 + SW_IMU_VALUES];
        int count = append_slopes(slopes, 0, residual->by_knots[row],
                                  first_knot_unknown < 0 ? 0 : 18, first_knot_unknown);
        count = append_slopes(slopes, count, residual->by_values[row], SW_IMU_VALUES,
                              first_value_unknown);
        sw_normal_equations_add(equations, residual->rows[row], weights[row / 3], slopes, count);
    }
}

void sw_imu_add_gravity(const SwImuCalibration *calibration, const double values[SW_IMU_VALUES],
                        double weight, int first_value_unknown, SwNormalEquations *equations)
{
    SwVec3 gravity = sw_imu_vector(values, SW_IMU_GRAVITY), down = sw_vec3_normalize(gravity);
    int at = first_value_unknown + SW_IMU_GRAVITY;
    sw_normal_equations_add(equations, sw_vec3_norm(gravity) - calibration->gravity, weight,
                            (SwDerivative[]){{at, down.x}, {at + 1, down.y}, {at + 2, down.z}}, 3);
}

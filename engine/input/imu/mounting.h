#pragma once

#include "base/pose.h"

#include <math.h>

/* From a matrix whose rows start `stride` numbers apart. FALSE if that is no rotation, or if no rig
 * is as large as the translation, in metres. */
static inline gboolean sw_imu_mounting_from_rows(const double *rows, gsize stride,
                                                 SwVec3 translation, SwPose *sensor_from_imu)
{
    SwMat3 matrix;
    for (gsize i = 0; i < 9; i++)
        matrix.m[i / 3][i % 3] = rows[i / 3 * stride + i % 3];
    SwQuat rotation = sw_quat_from_mat3(matrix);
    SwMat3 nearest = sw_quat_to_mat3(rotation);
    double misfit = 0;
    for (gsize i = 0; i < 9; i++)
        misfit += fabs(nearest.m[i / 3][i % 3] - matrix.m[i / 3][i % 3]);
    *sensor_from_imu = (SwPose){translation, rotation};
    return misfit < 0.05 && sw_vec3_norm(translation) < 50;
}

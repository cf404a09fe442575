/* 3x3 matrices of doubles, m[row][column], passed by value. */
#pragma once

#include "base/vec3.h"

#include <glib.h>

typedef struct {
    double m[3][3];
} SwMat3;

#define SW_MAT3_IDENTITY ((SwMat3){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

/* Eigenvalues in rising order, each with its unit vector. */
typedef struct {
    double values[3];
    SwVec3 vectors[3];
} SwEigen3;

static inline SwVec3 sw_mat3_apply(SwMat3 a, SwVec3 v)
{
    return (SwVec3){a.m[0][0] * v.x + a.m[0][1] * v.y + a.m[0][2] * v.z,
                    a.m[1][0] * v.x + a.m[1][1] * v.y + a.m[1][2] * v.z,
                    a.m[2][0] * v.x + a.m[2][1] * v.y + a.m[2][2] * v.z};
}

/* The matrix of `v x`. */
static inline SwMat3 sw_mat3_skew(SwVec3 v)
{
    return (SwMat3){{{0, -v.z, v.y}, {v.z, 0, -v.x}, {-v.y, v.x, 0}}};
}

SwMat3 sw_mat3_outer(SwVec3 a, SwVec3 b);
SwMat3 sw_mat3_add(SwMat3 a, SwMat3 b);
SwMat3 sw_mat3_scale(SwMat3 a, double factor);
SwMat3 sw_mat3_multiply(SwMat3 a, SwMat3 b);
SwMat3 sw_mat3_transpose(SwMat3 a);

/* The covariance of points after they are turned: R C R'. */
SwMat3 sw_mat3_rotate_covariance(SwMat3 rotation, SwMat3 covariance);

/* FALSE if `a` is singular. */
gboolean sw_mat3_invert(SwMat3 a, SwMat3 *inverse);

/* In closed form, for a symmetric matrix. */
SwEigen3 sw_mat3_eigen(SwMat3 a);

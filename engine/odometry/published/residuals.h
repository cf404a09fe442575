/* The papers' residuals. Each is the offset of a scan's point from a target, measured in a metric:
 * offset' metric offset. They differ only in the metric, so one solver serves them all. */
#pragma once

#include "odometry/published/motion.h"

typedef enum {
    SW_LOSS_DISTANCE, /* the metric gives square metres; Geman-McClure at the solver's scale */
    SW_LOSS_GAUSSIAN, /* the metric is an inverse covariance; -exp(-m / 2), as in NDT */
    SW_LOSS_SQUARED,
} SwLoss;

typedef struct {
    SwVec3 target; /* in the odometry frame */
    SwMat3 metric;
    double weight; /* 0 for no residual */
    SwLoss loss;
} SwResidual;

#define SW_NO_RESIDUAL ((SwResidual){.weight = 0})

/* The distance from a line or a plane through `on`. The vectors have unit length. */
SwResidual sw_line_residual(SwVec3 on, SwVec3 direction);
SwResidual sw_plane_residual(SwVec3 on, SwVec3 normal);

/* LiTAMIN's equation 2 without its weight, and the rival of its equation 1 on the same scale. */
SwResidual sw_frobenius_residual(SwVec3 mean, SwMat3 covariance);
SwResidual sw_pca_residual(SwVec3 mean, SwMat3 covariance);

/* The Mahalanobis distance, after adding noise of this deviation in all directions. With the sum of
 * two covariances it is E-LOAM's equation 10; with one, NDT's score and ROLO's equation 17. */
SwResidual sw_gaussian_residual(SwVec3 mean, SwMat3 covariance, double noise);

/* ROLO's equations 12 to 15: the same, of the part of the offset that lies in the tangent plane of
 * the sphere about `centre`. */
SwResidual sw_spherical_residual(SwVec3 centre, SwVec3 mean, SwMat3 covariance, double noise);

static inline double sw_residual_squared(const SwResidual *residual, SwVec3 placed)
{
    SwVec3 offset = sw_vec3_sub(placed, residual->target);
    return sw_vec3_dot(offset, sw_mat3_apply(residual->metric, offset));
}

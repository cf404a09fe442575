#include "odometry/published/residuals.h"

#define LITAMIN_LAMBDA 1e-6
#define GICP_EPSILON 1e-3

static SwMat3 add_diagonal(SwMat3 a, double value)
{
    for (int i = 0; i < 3; i++)
        a.m[i][i] += value;
    return a;
}

/* Projects onto the plane at right angles to a unit vector. */
static SwMat3 across(SwVec3 direction)
{
    return add_diagonal(sw_mat3_outer(direction, sw_vec3_scale(direction, -1)), 1);
}

SwResidual sw_line_residual(SwVec3 on, SwVec3 direction)
{
    return (SwResidual){on, across(direction), 1, SW_LOSS_DISTANCE};
}

SwResidual sw_plane_residual(SwVec3 on, SwVec3 normal)
{
    return (SwResidual){on, sw_mat3_outer(normal, normal), 1, SW_LOSS_DISTANCE};
}

SwResidual sw_frobenius_residual(SwVec3 mean, SwMat3 covariance)
{
    /* The norm cancels any scale, so this one keeps the determinant far from zero. */
    SwMat3 inverse;
    if (!sw_mat3_invert(add_diagonal(sw_mat3_scale(covariance, 1 / LITAMIN_LAMBDA), 1), &inverse))
        return SW_NO_RESIDUAL;
    double sum = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum += inverse.m[i][j] * inverse.m[i][j];
    return (SwResidual){mean, sw_mat3_scale(inverse, 1 / sqrt(sum)), 1, SW_LOSS_DISTANCE};
}

SwResidual sw_pca_residual(SwVec3 mean, SwMat3 covariance)
{
    SwResidual residual = sw_plane_residual(mean, sw_mat3_eigen(covariance).vectors[0]);
    residual.metric = add_diagonal(sw_mat3_scale(residual.metric, 1 - GICP_EPSILON), GICP_EPSILON);
    return residual;
}

SwResidual sw_gaussian_residual(SwVec3 mean, SwMat3 covariance, double noise)
{
    SwResidual residual = {.target = mean, .weight = 1, .loss = SW_LOSS_GAUSSIAN};
    return sw_mat3_invert(add_diagonal(covariance, noise * noise), &residual.metric)
               ? residual
               : SW_NO_RESIDUAL;
}

SwResidual sw_spherical_residual(SwVec3 centre, SwVec3 mean, SwMat3 covariance, double noise)
{
    /* A projection acts on a covariance just as a rotation does. */
    SwMat3 tangent = across(sw_vec3_normalize(sw_vec3_sub(mean, centre)));
    SwResidual residual =
        sw_gaussian_residual(mean, sw_mat3_rotate_covariance(tangent, covariance), noise);
    residual.metric = sw_mat3_rotate_covariance(tangent, residual.metric);
    return residual;
}

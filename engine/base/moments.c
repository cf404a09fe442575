#include "base/moments.h"

SwVec3 sw_moments_mean(const SwMoments *moments)
{
    return sw_vec3_add(moments->origin, sw_vec3_scale(moments->sum, 1.0 / moments->count));
}

SwMat3 sw_moments_covariance(const SwMoments *moments)
{
    double share = 1.0 / moments->count;
    SwVec3 mean = sw_vec3_scale(moments->sum, share);
    double xy = moments->xy * share - mean.x * mean.y;
    double xz = moments->xz * share - mean.x * mean.z;
    double yz = moments->yz * share - mean.y * mean.z;
    return (SwMat3){{{moments->xx * share - mean.x * mean.x, xy, xz},
                     {xy, moments->yy * share - mean.y * mean.y, yz},
                     {xz, yz, moments->zz * share - mean.z * mean.z}}};
}

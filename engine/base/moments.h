/* Running mean and covariance of points. Start from zero-filled. */
#pragma once

#include "base/mat3.h"

/* Sums are taken about the first point, so that they keep their precision far from the origin. */
typedef struct {
    SwVec3 origin, sum;
    double xx, xy, xz, yy, yz, zz;
    guint count;
} SwMoments;

static inline void sw_moments_add(SwMoments *moments, SwVec3 point)
{
    if (moments->count++ == 0)
        moments->origin = point;
    SwVec3 d = sw_vec3_sub(point, moments->origin);
    moments->sum = sw_vec3_add(moments->sum, d);
    moments->xx += d.x * d.x;
    moments->xy += d.x * d.y;
    moments->xz += d.x * d.z;
    moments->yy += d.y * d.y;
    moments->yz += d.y * d.z;
    moments->zz += d.z * d.z;
}

/* Both need at least one point. The covariance is divided by the count. */
SwVec3 sw_moments_mean(const SwMoments *moments);
SwMat3 sw_moments_covariance(const SwMoments *moments);

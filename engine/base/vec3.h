/* Vectors of three doubles, passed by value. */
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} SwVec3;

static inline SwVec3 sw_vec3(double x, double y, double z)
{
    return (SwVec3){x, y, z};
}

static inline SwVec3 sw_vec3_add(SwVec3 a, SwVec3 b)
{
    return (SwVec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline SwVec3 sw_vec3_sub(SwVec3 a, SwVec3 b)
{
    return (SwVec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline SwVec3 sw_vec3_scale(SwVec3 a, double factor)
{
    return (SwVec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline SwVec3 sw_vec3_lerp(SwVec3 a, SwVec3 b, double share)
{
    return sw_vec3_add(a, sw_vec3_scale(sw_vec3_sub(b, a), share));
}

static inline double sw_vec3_dot(SwVec3 a, SwVec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline SwVec3 sw_vec3_cross(SwVec3 a, SwVec3 b)
{
    return (SwVec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double sw_vec3_norm(SwVec3 a)
{
    return sqrt(sw_vec3_dot(a, a));
}

static inline double sw_vec3_distance(SwVec3 a, SwVec3 b)
{
    return sw_vec3_norm(sw_vec3_sub(a, b));
}

/* The zero vector stays zero. */
static inline SwVec3 sw_vec3_normalize(SwVec3 a)
{
    double norm = sw_vec3_norm(a);
    return norm > 0 ? sw_vec3_scale(a, 1 / norm) : a;
}

/* A unit vector at right angles to `a`, which must not be zero. */
static inline SwVec3 sw_vec3_perpendicular(SwVec3 a)
{
    return sw_vec3_normalize(fabs(a.x) > fabs(a.z) ? sw_vec3(-a.y, a.x, 0) : sw_vec3(0, -a.z, a.y));
}

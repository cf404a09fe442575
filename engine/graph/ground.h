/* The ground as one keyframe saw it. A plain value, stored in project files. */
#pragma once

#include "base/vec3.h"

/* The points p with normal . p + height = 0, in the keyframe's frame. Zero-filled if no ground was
 * seen. */
typedef struct {
    SwVec3 normal;    /* of unit length, from the ground towards the sensor */
    double height;    /* of the keyframe's origin above the ground, in metres */
    double extent;    /* the deviation of the ground's points along its narrower axis, in metres */
    double roughness; /* by how much the ground departs from the plane, in metres */
} SwGround;

static inline int sw_ground_was_seen(const SwGround *ground)
{
    return ground->extent > 0;
}

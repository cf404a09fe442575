/* The default place descriptor: what stands upright around a keyframe, seen from above. */
#pragma once

#include "graph/ground.h"
#include "odometry/keyframe.h"

#define SW_DESCRIPTOR_KEY_SIZE 24
#define SW_DESCRIPTOR_MAX_MARKS 384

/* Stored as it is, up to its last mark. Vectors are in the keyframe's frame. */
typedef struct {
    guint32 format;
    guint32 n_marks;

    /* How much stands at each range, and how high. It does not depend on the heading. */
    float key[SW_DESCRIPTOR_KEY_SIZE];

    float up[3];
    float height;     /* of the sensor above the ground, or 0 if none was seen */
    float cell;       /* the spacing of the marks, in metres */
    float marks[][3]; /* walls, trunks and poles */
} SwPlaceDescriptor;

/* Needs the keyframe's cloud. */
GBytes *sw_place_descriptor_new(const SwKeyframe *keyframe, const SwGround *ground);

/* The descriptor in `stored`, or NULL if that is NULL, damaged or something else. */
const SwPlaceDescriptor *sw_place_descriptor_from(GBytes *stored);

static inline SwVec3 sw_place_descriptor_up(const SwPlaceDescriptor *descriptor)
{
    return sw_vec3(descriptor->up[0], descriptor->up[1], descriptor->up[2]);
}

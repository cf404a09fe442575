/* The default place descriptor: what stands upright around a keyframe, seen from above. */
#pragma once

#include "graph/ground.h"
#include "odometry/keyframe.h"

#define SW_SKETCH_KEY_SIZE 24
#define SW_SKETCH_MAX_MARKS 384

/* Stored as it is, up to its last mark. Vectors are in the keyframe's frame. */
typedef struct {
    guint32 format;
    guint32 n_marks;

    /* How much stands at each range, and how high. It does not depend on the heading. */
    float key[SW_SKETCH_KEY_SIZE];

    float up[3];
    float height;     /* of the sensor above the ground, or 0 if none was seen */
    float cell;       /* the spacing of the marks, in metres */
    float marks[][3]; /* walls, trunks and poles */
} SwSketch;

/* Needs the keyframe's cloud. */
GBytes *sw_sketch_new(const SwKeyframe *keyframe, const SwGround *ground);

/* The sketch in `descriptor`, or NULL if that is NULL, damaged or something else. */
const SwSketch *sw_sketch_from(GBytes *descriptor);

static inline SwVec3 sw_sketch_up(const SwSketch *sketch)
{
    return sw_vec3(sketch->up[0], sketch->up[1], sketch->up[2]);
}

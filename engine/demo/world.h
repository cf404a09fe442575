/* A simulated place made of simple solids, and rays cast into it. Metres and seconds, z up.
 *
 * One thread builds a world; after that, any number may cast at once. */
#pragma once

#include "base/pose.h"

typedef struct SwWorld SwWorld;

/* Solids are shells: a ray from inside meets the wall, so that one box makes a room. */
typedef enum {
    SW_SHAPE_BOX,
    SW_SHAPE_ROOF,     /* a triangular prism with its ridge along x */
    SW_SHAPE_CYLINDER, /* along z */
    SW_SHAPE_SPHERE,   /* an ellipsoid, if the sizes differ */
    SW_SHAPE_PAINT,    /* a box that stops no ray, and recolours the surfaces inside it */
} SwShape;

typedef struct {
    SwShape shape;
    SwVec3 centre;
    SwVec3 size;        /* of the box that it fills, all positive */
    float reflectivity; /* 0 to 255 */
    double yaw;
    double softness; /* how deep a ray may sink in, as into foliage */
    SwVec3 velocity; /* `centre` holds at time 0; paint cannot move */
} SwSolid;

typedef struct {
    SwVec3 origin, direction; /* the direction has unit length */
    double reach;
    double time;
    double sinking; /* the share of a solid's softness by which this ray sinks in, 0 to 1 */
} SwRay;

typedef struct {
    double range;
    float reflectivity;
} SwEcho;

SwWorld *sw_world_new(void);
void sw_world_free(SwWorld *world);

void sw_world_add(SwWorld *world, SwSolid solid);

/* An endless plane at z = 0. */
void sw_world_add_ground(SwWorld *world, float reflectivity);

/* Both lie along the axes, between two corners. Later paint covers earlier paint. */
void sw_world_add_box(SwWorld *world, SwVec3 low, SwVec3 high, float reflectivity);
void sw_world_add_paint(SwWorld *world, SwVec3 low, SwVec3 high, float reflectivity);

/* An upright cylinder that stands on `foot`. */
void sw_world_add_pole(SwWorld *world, SwVec3 foot, double radius, double height,
                       float reflectivity);

/* FALSE if the ray meets nothing within its reach. */
gboolean sw_world_cast(SwWorld *world, const SwRay *ray, SwEcho *echo);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwWorld, sw_world_free)

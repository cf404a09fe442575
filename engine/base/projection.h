/* From the world's frame, which is Cartesian and in metres, to a coordinate system's grid.
 *
 * The world touches the Earth at an origin, where its axes are the grid's and its numbers too, but
 * for the unit. Around that, a cubic holds the projection's scale and convergence and the Earth's
 * curvature. It is a plain value of doubles, quick enough for every point of an export. */
#pragma once

#include "base/pose.h"

#define SW_PROJECTION_TERMS 15

/* Zero-filled changes nothing. */
typedef struct {
    double unit, height_unit; /* of the grid, in metres; 0 counts as 1 */
    double reach;             /* metres around the origin for which it holds; 0 if it is flat */
    SwVec3 origin;
    SwVec3 terms[SW_PROJECTION_TERMS];
} SwProjection;

static inline gboolean sw_projection_is_curved(const SwProjection *projection)
{
    return projection->reach > 0;
}

/* The metres in one unit of each of the grid's axes. */
static inline SwVec3 sw_projection_get_units(const SwProjection *projection)
{
    double unit = projection->unit > 0 ? projection->unit : 1;
    return sw_vec3(unit, unit, projection->height_unit > 0 ? projection->height_unit : 1);
}

static inline gboolean sw_projection_is_identity(const SwProjection *projection)
{
    SwVec3 units = sw_projection_get_units(projection);
    return !sw_projection_is_curved(projection) && units.x == 1 && units.z == 1;
}

SwVec3 sw_projection_to_grid(const SwProjection *projection, SwVec3 in_world);
SwVec3 sw_projection_to_world(const SwProjection *projection, SwVec3 on_grid);

/* The rotation is against the grid's axes and the vertical where the pose is. */
SwPose sw_projection_pose_to_grid(const SwProjection *projection, SwPose world_from_sensor);

/* A short level distance on the grid over the same on the ground, at the origin. */
double sw_projection_get_scale(const SwProjection *projection);

/* Sets the terms of a projection that has its units, reach and origin, from places all over its
 * reach. FALSE if they are too few. */
gboolean sw_projection_fit(SwProjection *projection, const SwVec3 *in_world, const SwVec3 *on_grid,
                           guint count);

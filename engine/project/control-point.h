/* A spot in the map whose surveyed coordinates are known. A plain value. */
#pragma once

#include "base/vec3.h"

#include <glib.h>

#define SW_CONTROL_NAME_SIZE 64
#define SW_CONTROL_NOT_PICKED (-1)
#define SW_MAX_CONTROL_POINTS 10000

typedef struct {
    char name[SW_CONTROL_NAME_SIZE]; /* UTF-8, not empty, and unique in its project */
    SwVec3 surveyed;                 /* easting, northing and height, in the system's units */

    /* The spot is kept in a keyframe's frame, and so follows the map when a loop reshapes it. */
    int keyframe; /* or SW_CONTROL_NOT_PICKED */
    SwVec3 in_keyframe;

    gboolean is_check; /* it is kept out of the fit, so that its residual is an honest measure */
} SwControlPoint;

static inline gboolean sw_control_point_is_picked(const SwControlPoint *point)
{
    return point->keyframe != SW_CONTROL_NOT_PICKED;
}

static inline gboolean sw_control_point_is_fitted(const SwControlPoint *point)
{
    return sw_control_point_is_picked(point) && !point->is_check;
}

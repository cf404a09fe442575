/* A spot in the map whose surveyed coordinates are known. A plain value. */
#pragma once

#include "base/vec3.h"

#define SW_CONTROL_NAME_SIZE 64
#define SW_CONTROL_NOT_PICKED (-1)
#define SW_MAX_CONTROL_POINTS 10000

typedef struct {
    char name[SW_CONTROL_NAME_SIZE]; /* UTF-8, not empty, and unique in its project */
    SwVec3 surveyed;                 /* easting, northing and height, in metres */

    /* The spot is kept in a keyframe's frame, and so follows the map when a loop reshapes it. */
    int keyframe; /* or SW_CONTROL_NOT_PICKED */
    SwVec3 in_keyframe;
} SwControlPoint;

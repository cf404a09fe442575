/* How large a scene is, wherever its frame's origin lies. */
#pragma once

#include "base/cloud.h"

#define SW_EXTENT_SAMPLES 255

typedef struct {
    SwVec3 centre; /* the median along each axis */
    double radius; /* about that, of four points in five */
} SwExtent;

/* From some of the points, of which there must be at least SW_EXTENT_SAMPLES. */
SwExtent sw_cloud_measure_extent(const SwCloud *cloud);

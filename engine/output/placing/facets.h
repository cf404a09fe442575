/* Small flat pieces of a map's surfaces, sampled along its whole path. */
#pragma once

#include "project/project.h"

typedef struct {
    SwVec3 centre, normal; /* in the map's frame; the normal points towards the sensor */
    double distance;       /* metres from the sensor to the facet's plane */
} SwFacet;

/* An array of a few thousand SwFacet at most, in order of time. */
GArray *sw_facets_sample(SwProject *project, const SwMap *map, GError **error);

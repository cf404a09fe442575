/* Keyframes by position, in a spatial hash that follows the map as it grows and moves. */
#pragma once

#include "base/pose.h"

typedef struct SwPlaceIndex SwPlaceIndex;

SwPlaceIndex *sw_place_index_new(void);
void sw_place_index_free(SwPlaceIndex *index);

/* A new array of the ids (int) of the keyframes within `radius` of `centre`, in rising order. */
GArray *sw_place_index_near(SwPlaceIndex *index, const GArray *poses, SwVec3 centre, double radius);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPlaceIndex, sw_place_index_free)

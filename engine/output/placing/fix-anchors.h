/* Puts a receiver's fixes on a map's path. */
#pragma once

#include "project/map.h"

typedef struct {
    GArray *anchors; /* SwAnchor */
    GArray *times;   /* a double for each */
} SwFixAnchors;

/* For the fixes at whose times the sensor's pose is known. `places` has each fix's position on the
 * grid, and the anchors have that in place of one in the world. */
SwFixAnchors sw_fix_anchors_new(const SwMap *map, int recording, const SwGnssTrack *track,
                                const SwVec3 *places);
void sw_fix_anchors_clear(SwFixAnchors *fixes);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwFixAnchors, sw_fix_anchors_clear)

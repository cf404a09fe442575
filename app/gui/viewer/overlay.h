/* What is drawn over the points: the sensor's path and the loops. */
#pragma once

#include "project/map.h"
#include "viewer/strokes.h"

/* Where the viewer shows a keyframe. */
SwPose sw_overlay_keyframe_pose(const SwMap *map, int keyframe);

/* An array of SwStroke, which the caller unrefs. `selected` is the id of a loop, or -1. */
GArray *sw_overlay_build(const SwMap *map, int selected);

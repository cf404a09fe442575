/* Levelling: a new world_from_map in which the ground is horizontal.
 *
 * The map turns about the start of its path, by the least angle. Nothing here changes a project,
 * and any thread may call. Both fail with SW_ERROR_FAILED if they find no plane. */
#pragma once

#include "project/project.h"

/* The weighted mean of the keyframes' plumbs, in the map. FALSE unless one of them is sure. */
gboolean sw_level_find_gravity(const SwMap *map, SwVec3 *up);

/* By gravity, if an IMU has measured it well. Otherwise finds the ground or floor in a few dozen
 * keyframes, however the sensor was mounted. */
gboolean sw_level_find(SwProject *project, const SwMap *map, SwPose *world_from_map,
                       GError **error);

/* From three points on the ground, in the world's present frame. Up is the path's side of them. */
gboolean sw_level_from_points(const SwMap *map, const SwVec3 points[3], SwPose *world_from_map,
                              GError **error);

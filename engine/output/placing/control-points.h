/* Georeferencing: control points, their residuals, and the rigid fit to them.
 *
 * Positions and residuals are metres in the world's frame. Nothing here changes a
 * project, and any thread may call. */
#pragma once

#include "project/control-point.h"
#include "project/map.h"

/* Copies `name`, made printable UTF-8 and cut to fit. */
void sw_control_point_set_name(SwControlPoint *point, const char *name);

/* Ties the point to the spot `in_world`, by the nearest keyframe whose cloud reaches there. FALSE,
 * and the point is as it was, if the spot lies outside the map. */
gboolean sw_control_point_pick(SwControlPoint *point, const SwMap *map, SwVec3 in_world);

/* Both need a point that is picked. The residual is the map's position less the surveyed one. */
SwVec3 sw_control_point_locate(const SwControlPoint *point, const SwMap *map);
SwVec3 sw_control_point_residual(const SwControlPoint *point, const SwMap *map);

/* The root mean square of the residuals of those that are fitted, and of the check points. NAN
 * if there are none. */
double sw_control_points_rms(const SwControlPoint *points, guint count, const SwMap *map);
double sw_control_points_check_rms(const SwControlPoint *points, guint count, const SwMap *map);

guint sw_control_points_count_fitted(const SwControlPoint *points, guint count);

/* The one with the `largest` residual, or NULL if none has any. */
const SwControlPoint *sw_control_points_find_worst(const SwControlPoint *points, guint count,
                                                   const SwMap *map, double *largest);

/* A warning, translated, if the map as it is placed fits them poorly; else NULL. The caller frees
 * it. */
char *sw_control_points_doubt(const SwControlPoint *points, guint count, const SwMap *map);

/* Fits the map to those that are to be fitted, by least squares and without scaling. One point only
 * shifts the map. Two, or more along one line, also turn it about the vertical, and keep its level.
 * Fails with SW_ERROR_FAILED if none is picked, if they have another scale, or if the fit is a
 * mirror image's, as when easting and northing are swapped. */
gboolean sw_control_points_fit(const SwControlPoint *points, guint count, const SwMap *map,
                               SwPose *world_from_map, GError **error);

/* Reads a table as a spreadsheet saves it, into an array of SwControlPoint; see docs/placing.md. A
 * row without a position in the map takes the spot of its namesake among `known`, if there is one.
 * `unit` is the metres in one of the coordinate system's. */
GArray *sw_control_points_read(const char *file, const SwMap *map, double unit,
                               const SwControlPoint *known, guint n_known, GError **error);

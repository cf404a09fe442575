/* Conversions between the Earth and a coordinate system, by PROJ. Any thread may call. */
#pragma once

#include "base/projection.h"
#include "input/gnss/track.h"
#include "output/placing/crs.h"

/* The code of the UTM zone that a track lies in, or of the polar grid. The caller frees it. */
char *sw_conversion_choose_system(const SwGnssTrack *track);

/* Whether a track lies where a system is meant to be used. */
gboolean sw_conversion_is_in_area(const SwCrs *crs, const SwGnssTrack *track);

/* An array with each fix's position on the grid, or NAN for one that is beyond the projection.
 * With `converts_heights`, heights become those of the system's vertical datum, or this fails.
 * Otherwise they only take its unit. */
SwVec3 *sw_conversion_project_fixes(const SwCrs *crs, const SwGnssTrack *track,
                                    gboolean converts_heights, GError **error);

/* One that knows the system's units, and nothing of the Earth. */
SwProjection sw_conversion_get_flat(const SwCrs *crs);

/* The projection around a place on the grid, for a map that lies within `radius` metres of it. */
gboolean sw_conversion_get_curved(const SwCrs *crs, SwVec3 on_grid, double radius,
                                  SwProjection *projection, GError **error);

/* A map's quality, as one HTML page that needs no other file. */
#pragma once

#include "output/placing/crs.h"
#include "output/points/point-stream.h"

/* `stream` gives the points for the top view. `crs` is the map's, or NULL. */
GString *sw_report_new(SwProject *project, const SwMap *map, const SwCrs *crs,
                       SwPointStream *stream, GError **error);

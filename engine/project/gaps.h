/* Where scans are missing from a recording. */
#pragma once

#include "project/map.h"

/* The places (guint), in the map's path, of the scans that follow a gap. The caller unrefs it. */
GArray *sw_find_gaps(const SwMap *map);

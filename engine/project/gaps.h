/* Where scans are missing from a recording. */
#pragma once

#include "project/map.h"

/* Takes the stamps of one recording's `count` scans, which begin at the place `first` of the map's
 * path. Returns the places (guint) of those that follow a gap. The caller unrefs it. */
GArray *sw_find_gaps(const SwMap *map, const double *times, guint first, guint count);

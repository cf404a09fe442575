/* How a map is placed, for the commands that say so. */
#pragma once

#include "project/map.h"
#include "result.h"

/* The coordinate system's heights, and the fixes. */
void sw_result_add_georeference(SwResult *result, const SwMap *map);

/* The points are only in JSON. */
void sw_result_add_control_points(SwResult *result, const SwMap *map);
void sw_print_control_points(const SwMap *map);

/* How a map is placed, in the same words for the command line, the report and the window. */
#pragma once

#include "project/map.h"

/* What its heights count from. The name is for JSON: "local", "ellipsoidal", "sea-level", "system"
 * or "control-points". The description is translated. */
const char *sw_map_name_heights(const SwMap *map);
const char *sw_map_describe_heights(const SwMap *map);

/* For JSON, of a map that is placed by GNSS: "estimated", "recording" or "given"; and "fixes",
 * "gravity", "ground" or "assumed". */
const char *sw_gnss_name_antenna_origin(const SwMap *map);
const char *sw_gnss_name_tilt_origin(const SwMap *map);

/* A translated label, its value, the next label and so on; none unless it is placed by GNSS. */
GStrv sw_gnss_facts(const SwMap *map);

/* Adds a translated sentence for each reason not to trust the placement by GNSS. */
void sw_gnss_add_doubts(const SwMap *map, GPtrArray *doubts);

/* The same, and for the control points too. */
void sw_placement_add_doubts(const SwMap *map, GPtrArray *doubts);

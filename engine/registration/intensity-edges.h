/* Intensity edges: where the intensity steps between neighbours on one surface. They show the way
 * travelled where shape does not, as in a smooth tunnel. */
#pragma once

#include "input/scan.h"

/* Appends a point midway across each step whose two sides are close together. */
void sw_find_intensity_edges(const SwScan *scan, SwCloud *edges);

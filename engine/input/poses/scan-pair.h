/* Two scans, kept to ask how well a step between them makes them coincide. */
#pragma once

#include "input/scan.h"

typedef struct SwScanPair SwScanPair;

/* The range within which four points in five lie, or 0 if the scan has too few to tell. */
double sw_scan_measure_reach(const SwScan *scan);

/* NULL if the scans show too little that stands upright. */
SwScanPair *sw_scan_pair_new(const SwScan *first, const SwScan *second);
void sw_scan_pair_free(SwScanPair *pair);

/* The share of the second scan's upright surfaces that meet the first's, where that looked. The
 * ground is left out, since it meets itself under any step along it. */
double sw_scan_pair_score(const SwScanPair *pair, SwPose first_from_second);

/* The features of the last scan in the odometry frame, for LOAM's matching from scan to scan. */
#pragma once

#include "odometry/published/features.h"
#include "odometry/published/indexed-cloud.h"
#include "odometry/published/solver.h"

/* Zero-filled is empty. */
typedef struct {
    SwIndexedCloud kinds[SW_FEATURE_KINDS];
    double voxel;
    SwCloud thinned;
    SwVoxelFilter filter;
} SwLastScan;

void sw_last_scan_clear(SwLastScan *last);
void sw_last_scan_set(SwLastScan *last, const SwPreparedScan *scan, const SwMotion *motion);

/* E-LOAM's equations 5 and 6: the line through two near points on different scan lines, or the
 * plane through three. An SwFindFunc. */
SwResidual sw_last_scan_find(gconstpointer last, const SwMatch *match, SwVec3 placed);

/* Adds the few features that are matched from scan to scan. */
void sw_solver_add_sharpest(SwSolver *solver, const SwMotion *motion, const SwCloud *features);

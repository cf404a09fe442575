/* The features of many scans, one to a voxel, for LOAM's matching from scan to map. Any number of
 * threads may search while none adds. */
#pragma once

#include "odometry/published/features.h"
#include "odometry/published/indexed-cloud.h"
#include "odometry/published/occupancy-map.h"
#include "odometry/published/solver.h"

/* Zero-filled is empty. */
typedef struct {
    SwOccupancyMap cells[SW_FEATURE_KINDS];
    SwIndexedCloud means[SW_FEATURE_KINDS];
    SwCloud placed;
} SwFeatureMap;

void sw_feature_map_clear(SwFeatureMap *map);

/* `features` is SW_FEATURE_KINDS clouds, and `voxel` their scan's. What none of the last `memory`
 * calls has touched is forgotten. */
void sw_feature_map_add(SwFeatureMap *map, const SwCloud *features, const SwMotion *motion,
                        double voxel, guint memory);

/* The line or the plane of the five nearest features, if they form one, weighted by how well they
 * do. An SwFindFunc. */
SwResidual sw_feature_map_find(gconstpointer map, const SwMatch *match, SwVec3 placed);

/* Adds up to `most` plane points, and edges and contrasts in proportion. */
void sw_solver_add_features(SwSolver *solver, const SwMotion *motion, const SwCloud *features,
                            guint most);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwFeatureMap, sw_feature_map_clear)

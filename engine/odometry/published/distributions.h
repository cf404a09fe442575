/* A voxel map as it is matched against: a k-d tree of the voxels' means, and a residual for each.
 * It does not change with the map, so that one thread may search it while another maps. */
#pragma once

#include "odometry/published/indexed-cloud.h"
#include "odometry/published/occupancy-map.h"
#include "odometry/published/solver.h"

/* Zero-filled is empty. */
typedef struct {
    SwIndexedCloud means;
    SwResidual *residuals;
    double reach;
} SwDistributions;

typedef SwResidual (*SwShapeFunc)(SwVec3 mean, SwMat3 covariance);

void sw_distributions_clear(SwDistributions *distributions);

/* Takes the voxels whose points show a shape, each weighted by its occupancy. */
void sw_distributions_fill(SwDistributions *distributions, const SwOccupancyMap *map,
                           SwShapeFunc shape);

/* The residual of the nearest mean. An SwFindFunc. */
SwResidual sw_distributions_find(gconstpointer distributions, const SwMatch *match, SwVec3 placed);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwDistributions, sw_distributions_clear)

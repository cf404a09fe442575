/* Thinning of clouds to one point per voxel. */
#pragma once

#include "base/cloud.h"
#include "base/voxel-table.h"

/* Appends to `thinned` the first point of `source` in each voxel that is not yet in `seen`, and
 * adds those voxels to it. Reset `seen` to start afresh; keep it to merge several clouds. */
void sw_cloud_thin(SwCloud *thinned, const SwCloud *source, double edge, SwVoxelTable *seen);

/* Thinning of clouds to one point per voxel. */
#pragma once

#include "base/cloud.h"
#include "base/voxel-table.h"

/* Appends to `thinned` the first point of `source` in each voxel that is not yet in `seen`, and
 * adds those voxels to it. Reset `seen` to start afresh; keep it to merge several clouds. */
void sw_cloud_thin(SwCloud *thinned, const SwCloud *source, double edge, SwVoxelTable *seen);

/* The index of the `n`th of some points that are spread over a cloud, which must not be empty.
 * Steps by the golden ratio do not fall in with the order of the beams. */
static inline guint sw_cloud_scatter(const SwCloud *cloud, guint n)
{
    return (guint)((guint64)(n * 0x9E3779B9U) * cloud->count >> 32);
}

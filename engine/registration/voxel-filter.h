/* Lets through the first point in each voxel. It keeps one bit per voxel, so that it stays in the
 * processor's cache; in return about one voxel in fifty is taken for another and gets no point. */
#pragma once

#include "base/cloud.h"

/* Zero-filled, it must be reset before use. */
typedef struct {
    guint64 *words;
    guint32 mask, capacity; /* in bits */
    float inverse_edge;
    float reach; /* no point farther from zero passes; a reset makes it infinite */
    GArray *hashes;
} SwVoxelFilter;

void sw_voxel_filter_clear(SwVoxelFilter *filter);

/* Forgets all voxels, and expects about `expected` points to pass. */
void sw_voxel_filter_reset(SwVoxelFilter *filter, double edge, guint expected);

/* Appends to `passed` the points of `cloud` that are the first in their voxels. */
void sw_voxel_filter_pass(SwVoxelFilter *filter, const SwCloud *cloud, SwCloud *passed);

/* The same, but any point of a voxel may be the one. The first in a scan's order always lies on the
 * same side of a thing, and matching only those turns the path. */
void sw_voxel_filter_pass_fairly(SwVoxelFilter *filter, const SwCloud *cloud, SwCloud *passed);

/* Measures the size of the scene and thins scans to suit it. Zero-filled is ready. */
#pragma once

#include "base/settings.h"
#include "base/voxel-table.h"
#include "odometry/prepared-scan.h"

typedef struct SwRecentVoxels SwRecentVoxels;
typedef struct SwVoxelSum SwVoxelSum;

typedef struct {
    double scene_size, voxel;
    SwRecentVoxels *recent;
    SwVoxelSum *sums;
    guint8 *sensors; /* whose points each sum holds, where there are several */
    guint8 *specks;  /* while a scan is prepared, as sw_specks_find() gave them */
    guint capacity;
} SwSampler;

void sw_sampler_clear(SwSampler *sampler);

/* Fills `prepared`, leaving empty the clouds that are made of `thinned` or for a method. */
void sw_sampler_prepare(SwSampler *sampler, const SwSettings *settings, const SwScan *scan,
                        SwPreparedScan *prepared);

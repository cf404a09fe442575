/* A local map of nested voxel grids. A point finds its surfel by its own cell, at the finest level
 * that shows a shape, with no search for neighbours. */
#pragma once

#include "registration/sweep.h"
#include "registration/voxel-map.h"

/* Level 0 has voxels of 1/4 m, and each level doubles them. Four in a row are in use. */
#define SW_MAP_LEVELS 5
#define SW_MAP_DEPTH 4

/* Zero-filled is empty. Coordinates are counted from an origin that callers choose near the
 * sensor, with sw_surfel_map_origin(), so that they fit floats anywhere. */
typedef struct {
    SwVoxelMap levels[SW_MAP_LEVELS];
    int finest;
    guint32 scans; /* inserted so far */
    SwCloud placed;
} SwSurfelMap;

static inline float sw_map_edge(int level)
{
    return 0.25F * (float)(1 << level);
}

/* The same sweep, counted from an origin. */
SwSweep sw_sweep_from_origin(const SwSweep *sweep, SwVec3 origin);

/* A corner of the coarsest voxels, near `position`. */
SwVec3 sw_surfel_map_origin(SwVec3 position);

void sw_surfel_map_clear(SwSurfelMap *map);

/* Forgets everything and keeps the memory. */
void sw_surfel_map_reset(SwSurfelMap *map);

/* Adds a scan whose points are `spacing` apart, which sets the levels in use, and forgets what has
 * long been out of sight. */
void sw_surfel_map_insert(SwSurfelMap *map, const SwCloud *points, const SwSweep *map_from_sensor,
                          double spacing);

/* The finest level's grid, for points that are counted from `origin`. */
SwGrid sw_surfel_map_grid(const SwSurfelMap *map, SwVec3 origin);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSurfelMap, sw_surfel_map_clear)

/* The tracker's local map: nested voxels, each holding the running sums of its points and the
 * shape that fits them. A point finds its surface by its own cell, with no neighbour search. */
#pragma once

#include "registration/sweep.h"

/* Level 0 has voxels of 1/4 m, and each level doubles them. Four in a row are in use. */
#define SW_MAP_LEVELS 5
#define SW_MAP_DEPTH 4

/* Work goes in batches, so that memory can be asked for well before it is needed. */
#define SW_MAP_BATCH 128

typedef enum {
    SW_SURFEL_NONE, /* too few points */
    SW_SURFEL_PLANE,
    SW_SURFEL_LINE,
    SW_SURFEL_BLOB,
    SW_SURFEL_STALE, /* to be fitted when next asked for */
} SwSurfelShape;

/* One line of the processor's cache. */
typedef struct {
    float mean[3];     /* from the voxel's lowest corner */
    float axes[3][3];  /* unit vectors, from the thinnest direction to the widest */
    float variance[3]; /* along each */
    guint8 shape;      /* SwSurfelShape */
    guint8 scans;      /* how many have seen it; what moves is seen only once in each place */
    guint16 count;     /* of the points that were fitted */
} SwSurfel;

typedef struct SwVoxelSums SwVoxelSums;

typedef struct {
    SwVoxelTable table;
    SwVoxelSums *sums;
    SwSurfel *surfels;
    guint8 *shapes; /* apart from the surfels, since this much stays in the cache */
    guint capacity;
} SwMapLevel;

/* Zero-filled is empty. Coordinates are counted from an origin that callers choose near the
 * sensor, with sw_surfel_map_origin(), so that they fit floats anywhere. */
typedef struct {
    SwMapLevel levels[SW_MAP_LEVELS];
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

/* The surfels, or NULL, of up to SW_MAP_BATCH cells of one level. They hold until the next
 * insertion. */
void sw_surfel_map_find(SwSurfelMap *map, int level, const SwVoxelKey *keys, guint count,
                        const SwSurfel **surfels);

/* The points of a tile, sorted into buckets by their voxel.
 *
 * A table of all the tile's voxels would miss the processor's cache at every point. That of one
 * bucket fits into it, and buckets can be averaged on any number of threads. */
#pragma once

#include "base/voxel-table.h"
#include "output/points/point-source.h"

#define SW_BUCKETS 1024

typedef struct {
    SwBox cells; /* from sw_tiles_plan() */
    double edge;
} SwGridTile;

/* A point, or the mean of several in one voxel. */
typedef struct {
    SwVoxelKey key; /* counted from the tile's corner */
    double time;
    float intensity;
    guint32 weight;
    guint16 offset[3]; /* within the voxel, in 65536ths of its edge */
} SwGrain;

/* One piece's share of a tile. Free it with g_free(). */
typedef struct {
    guint32 starts[SW_BUCKETS + 1]; /* of each bucket, among the grains */
    SwGrain grains[];
} SwBundle;

/* One thread's scratch memory. Zero-filled is ready. */
typedef struct {
    SwVoxelTable table;
    struct SwGrainSum *sums;
    SwGrain *grains;
    guint capacity;
} SwMill;

void sw_mill_clear(SwMill *mill);

/* Of those of the points that lie in the tile. */
SwBundle *sw_bundle_new(SwMill *mill, const SwGridTile *tile, const GArray *points);

/* Averages one bucket over all `bundles`, and appends a SwMapPoint for each voxel. */
void sw_bundles_average(SwMill *mill, const SwGridTile *tile, const GPtrArray *bundles,
                        guint bucket, GArray *points);

/* One bundle that gives the same averages as all of these, with one grain for each voxel. */
SwBundle *sw_bundles_merge(SwMill *mill, const GPtrArray *bundles);

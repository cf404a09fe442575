/* A grid of voxels, each with the running sums of its points, and so their mean and covariance.
 * It is the one map of the tracker, of the published methods and of the loops.
 *
 * Voxels are numbered from 0 to table.count - 1 in the order of their first points, until some are
 * forgotten. Several threads may read a map at once, but not ask for surfels. */
#pragma once

#include "base/cloud.h"
#include "base/voxel-table.h"

/* Work goes in batches, so that memory can be asked for well before it is needed. */
#define SW_VOXEL_BATCH 128

typedef float SwQuad __attribute__((vector_size(16)));

/* One line of the processor's cache. The sums are about the voxel's lowest corner. */
typedef struct {
    SwQuad first; /* x, y, z and the count */
    union {
        struct {
            SwQuad squares, products; /* xx, yy, zz; xy, yz, zx */
        };
        struct { /* the lanes that those leave free start at 0, and are the user's */
            float taken_by_squares[3], log_odds, taken_by_products[3], beam;
        };
    };
    SwVoxelKey key;
    guint16 limit; /* no points are taken beyond it */
    guint16 refit; /* the count at which the surfel is out of date */
    guint16 seen;  /* the last scan that reached it, modulo 2^16 */
    guint16 scans; /* how many have, up to 255 */
} SwVoxel;

/* The number of each is that of the directions which it holds. */
typedef enum {
    SW_SURFEL_PLANE = 1,
    SW_SURFEL_LINE = 2,
    SW_SURFEL_BLOB = 3,
} SwSurfelShape;

/* The shape that fits a voxel's points. One line of the cache too. */
typedef struct {
    float mean[3];     /* from the voxel's lowest corner */
    float axes[3][3];  /* unit vectors, from the thinnest direction to the widest */
    float variance[3]; /* along each */
    guint8 shape;      /* SwSurfelShape */
    guint8 scans;      /* how many have seen it; what moves is seen only once in each place */
} SwSurfel;

/* Zero-filled is empty, and needs a reset to give it an edge. */
typedef struct {
    double edge;   /* metres */
    guint32 scans; /* added so far */
    SwVoxelTable table;
    SwVoxel *voxels;
    SwSurfel *surfels;
    guint8 *fitted; /* the state of each surfel; apart, since this much stays in the cache */
    guint capacity;
} SwVoxelMap;

void sw_voxel_map_clear(SwVoxelMap *map);

/* Empties it, and keeps its memory. */
void sw_voxel_map_reset(SwVoxelMap *map, double edge);

/* Adds a cloud as one scan. `indices` may be NULL, or takes the number of each point's voxel. */
void sw_voxel_map_add(SwVoxelMap *map, const SwCloud *cloud, SwPose map_from_cloud,
                      guint32 *indices);

/* The two halves of that, for up to SW_VOXEL_BATCH points of the scan that `scans` counts: numbers
 * their voxels, adding those that are new, and adds the points, each given from its voxel's corner.
 */
void sw_voxel_map_claim(SwVoxelMap *map, const SwVoxelKey *keys, guint count, guint32 *indices);
void sw_voxel_map_accumulate(SwVoxelMap *map, const guint32 *indices, const SwQuad *offsets,
                             guint count);

/* Drops the voxels that none of the last `memory` scans has reached. */
void sw_voxel_map_forget(SwVoxelMap *map, guint memory);

/* Sorts the voxels into a grid of another edge, by their means. Of several in one, the first stays.
 */
void sw_voxel_map_regrid(SwVoxelMap *map, double edge);

/* The voxel with a key, or that holds a point, or NULL. */
static inline SwVoxel *sw_voxel_map_lookup(const SwVoxelMap *map, SwVoxelKey key)
{
    guint32 index = sw_voxel_table_find(&map->table, key);
    return index == SW_VOXEL_NONE ? NULL : &map->voxels[index];
}

static inline SwVoxel *sw_voxel_map_find(const SwVoxelMap *map, SwVec3 point)
{
    return map->table.count ? sw_voxel_map_lookup(map, sw_voxel_key_at(point, 1 / map->edge))
                            : NULL;
}

/* The surfels of up to SW_VOXEL_BATCH voxels, fitted when first asked for and again as they grow.
 * NULL for fewer than five points. They hold until the next points are added. A plane that is well
 * known then takes no more points: the older a map, the less it has drifted. */
void sw_voxel_map_find_surfels(SwVoxelMap *map, const SwVoxelKey *keys, guint count,
                               const SwSurfel **surfels);

static inline guint sw_voxel_count(const SwVoxel *voxel)
{
    return (guint)voxel->first[3];
}

/* In the map's frame, for a voxel within a million edges of its origin. */
SwVec3 sw_voxel_mean(const SwVoxel *voxel, double edge);

/* Divided by the count. */
SwMat3 sw_voxel_covariance(const SwVoxel *voxel);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwVoxelMap, sw_voxel_map_clear)

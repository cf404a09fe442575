/* Pairs the points of a scan with the map's surfaces, as rows for the kernels. */
#pragma once

#include "registration/surface-map.h"
#include "registration/sweep.h"

/* The cosine between a normal and a free direction, below which their lean is put down to noise. */
#define SW_NOISY_LEAN 0.35F

#define SW_POINT_VARIANCE (0.03F * 0.03F) /* of a point about its surface */

typedef struct {
    SwRowBlock *blocks;
    guint count, capacity; /* in rows */
} SwRows;

/* One row by itself: a point in the sensor's frame, and the plane on which it should lie. */
typedef struct {
    SwVec3 point, normal;
    double time, offset, weight, tolerance;
} SwRow;

static inline SwRow sw_rows_get(const SwRows *rows, guint index)
{
    const SwRowBlock *block = &rows->blocks[index / SW_ROW_BLOCK];
    guint i = index % SW_ROW_BLOCK;
    return (SwRow){{block->x[i], block->y[i], block->z[i]},
                   {block->nx[i], block->ny[i], block->nz[i]},
                   block->time[i],
                   block->offset[i],
                   block->weight[i],
                   block->tolerance[i]};
}

/* Its weight under Geman-McClure, when its point is `miss` metres off the plane. */
static inline double sw_row_weigh(const SwRow *row, double miss)
{
    double trust = row->tolerance / (row->tolerance + miss * miss);
    return trust * trust * row->weight;
}

typedef enum {
    SW_MATCH_FINE,   /* the finest plane or line at each point */
    SW_MATCH_COARSE, /* the distribution in a large voxel: less exact, with a wide basin */
    SW_MATCH_COARSEST,
    SW_MATCH_CORRIDOR, /* as fine, but only planes may push along the direction */
    SW_MATCH_PAINT,    /* borders of paint, held in place along the direction */
} SwMatchMode;

/* The surfel that a point was given, and the cell that it was in at the time. */
typedef struct {
    SwVoxelKey key;
    const SwSurfel *surfel;
    int up; /* the surfel's level, counted from the finest */
} SwPairing;

/* Zero-filled is empty. */
typedef struct {
    SwRows rows[SW_SWEEP_MAX_KNOTS - 1]; /* for each segment of the sweep */
    SwVec3 origin;                       /* from which the rows' planes are counted */
    SwMatchMode mode;
    SwVec3 direction; /* for the caller to set, for the modes that have one */
    SwCloud placed;
    SwPairing *pairings;
    guint capacity;
} SwMatches;

void sw_matches_clear(SwMatches *matches);

/* Replaces the rows by those for `points`, placed by `sweep`, which is map_from_sensor. */
void sw_matches_find(SwMatches *matches, SwSurfaceMap *map, const SwCloud *points,
                     const SwSweep *sweep, SwMatchMode mode);

/* Repeats the last call for a new sweep, looking up only the points that have changed their cell.
 * The points and the map must not have changed. */
void sw_matches_update(SwMatches *matches, SwSurfaceMap *map, const SwCloud *points,
                       const SwSweep *sweep);

/* The normal equations of each segment at `sweep`. Returns how many were written: none without
 * rows. */
int sw_matches_sum(const SwMatches *matches, const SwSweep *sweep, const SwRowOptions *options,
                   SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1]);

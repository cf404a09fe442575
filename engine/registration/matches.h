/* Pairs the points of a scan with the map's surfaces, as residuals for the kernels. */
#pragma once

#include "registration/surfel-map.h"
#include "registration/sweep.h"

#define SW_POINT_VARIANCE (0.03F * 0.03F) /* of a point about its surface */

typedef struct {
    SwResidualBlock *blocks;
    guint count, capacity; /* in residuals */
} SwResiduals;

/* One residual by itself: a point in the sensor's frame, and the plane on which it should lie. */
typedef struct {
    SwVec3 point, normal;
    double time, offset, weight, tolerance;
} SwPlaneResidual;

static inline SwPlaneResidual sw_residuals_get(const SwResiduals *residuals, guint index)
{
    const SwResidualBlock *block = &residuals->blocks[index / SW_RESIDUAL_BLOCK];
    guint i = index % SW_RESIDUAL_BLOCK;
    return (SwPlaneResidual){{block->x[i], block->y[i], block->z[i]},
                             {block->nx[i], block->ny[i], block->nz[i]},
                             block->time[i],
                             block->offset[i],
                             block->weight[i],
                             block->tolerance[i]};
}

/* Its weight under Geman-McClure, when its point is `miss` metres off the plane. */
static inline double sw_plane_residual_weigh(const SwPlaneResidual *residual, double miss)
{
    double trust = residual->tolerance / (residual->tolerance + miss * miss);
    return trust * trust * residual->weight;
}

typedef enum {
    SW_MATCH_FINE,   /* the finest plane or line at each point */
    SW_MATCH_COARSE, /* the distribution in a large voxel: less exact, with a wide basin */
    SW_MATCH_COARSEST,
    SW_MATCH_INTENSITY, /* intensity edges, held in place along the weakest direction */
} SwMatchMode;

/* How far surfels are trusted that may be no surface of the world. */
typedef struct {
    /* The trace of one beam fits a plane that contains the ray, and would tie each scan to the one
     * before. These are the sines of the ray's angle at which a direction is half trusted. */
    float plane_grazing, blob_grazing;

    /* A blob of fewer metres is where the same few rays have struck again and again. It would make
     * a moving sensor in a uniform scene seem to stand still. */
    float speck_width;

    /* Indoors, a thick plane in a large voxel is the outline of stairs or furniture, and moves with
     * the side from which they are seen. */
    float outline_trust;

    /* In a corridor, a sensor at rest sees no more of the floor and ceiling than a few beams'
     * traces. One that lies level and across the ray is taken for such a surface. */
    float floor_trust;

    /* Where those traces meet the walls they pass for blobs and poles. So indoors only planes push
     * along the weakest direction. */
    gboolean planes_lead;

    guint least_scans; /* that must have seen a surfel; what moves is seen once in each place */
} SwSurfelRules;

extern const SwSurfelRules sw_surfel_rules;

/* The surfel that a point was given, and the cell that it was in at the time. */
typedef struct {
    SwVoxelKey key;
    const SwSurfel *surfel;
    int up; /* the surfel's level, counted from the finest */
} SwPairing;

/* Zero-filled is empty. */
typedef struct {
    SwResiduals residuals[SW_SWEEP_MAX_KNOTS - 1]; /* for each segment of the sweep */
    SwVec3 origin; /* from which the residuals' planes are counted */
    SwMatchMode mode;

    /* The caller may set these. */
    const SwSurfelRules *rules; /* NULL for sw_surfel_rules */
    SwVec3 direction;           /* the weakest */

    SwCloud placed;
    SwPairing *pairings;
    guint capacity;
} SwMatches;

void sw_matches_clear(SwMatches *matches);

/* Replaces the residuals by those for `points`, placed by `sweep`, which is map_from_sensor. */
void sw_matches_find(SwMatches *matches, SwSurfelMap *map, const SwCloud *points,
                     const SwSweep *sweep, SwMatchMode mode);

/* Repeats the last call for a new sweep, looking up only the points that have changed their cell.
 * The points and the map must not have changed. */
void sw_matches_update(SwMatches *matches, SwSurfelMap *map, const SwCloud *points,
                       const SwSweep *sweep);

/* The normal equations of each segment at `sweep`. Returns how many were written: none without
 * residuals. */
int sw_matches_sum(const SwMatches *matches, const SwSweep *sweep, const SwResidualOptions *options,
                   SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1]);

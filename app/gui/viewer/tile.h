/* One keyframe's cloud as the viewer keeps it: quantised in the keyframe's own frame, and shuffled
 * so that any prefix is an even level of detail. Made on any thread, then owned by the main one. */
#pragma once

#include "base/cloud.h"
#include "viewer/camera.h"

typedef struct {
    gint16 x, y, z;
    gint16 padding; /* drivers want vertices aligned to four bytes */
} SwTilePoint;

typedef struct {
    int keyframe;
    guint count;
    SwTilePoint *points; /* NULL once they are on the GPU */
    double unit;         /* metres to a step of a coordinate */
    double spacing;      /* metres between neighbouring points */
    SwSphere bounds;     /* holds every point */
    double reach;        /* most points lie within this many metres of the origin */
    double low, high;    /* all but a few stray points lie between these heights in the map, less
                            the keyframe's own */
} SwTile;

SwTile *sw_tile_new(int keyframe, const SwCloud *cloud, double spacing, SwQuat map_from_keyframe);
void sw_tile_free(SwTile *tile);

/* The value that `share` of at least one value lie below. Reorders them. */
double sw_quantile(double *values, guint count, double share);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwTile, sw_tile_free)

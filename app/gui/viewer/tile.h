/* One keyframe's cloud as the viewer keeps it: quantised in the keyframe's own frame, and shuffled
 * so that any prefix is an even level of detail. Made on any thread, then owned by the main one. */
#pragma once

#include "base/cloud.h"
#include "viewer/camera.h"

#define SW_TILE_SAMPLES 128

typedef struct {
    gint16 x, y, z;
    guint8 intensity;
    guint8 time : 7, is_removed : 1;
} SwTilePoint;

typedef struct {
    int keyframe;
    guint count;
    SwTilePoint *points; /* NULL once they are on the GPU */
    gboolean is_judged;  /* the points say whether cleaning removes them */
    gboolean is_stale;   /* refining has corrected them since */

    double unit, intensity_unit, time_unit; /* what one step of each field is worth */
    double spacing;                         /* metres between neighbouring points */
    SwSphere bounds;                        /* holds every point */
    SwTilePoint samples[SW_TILE_SAMPLES];   /* the first points, which stay at hand */
} SwTile;

/* Keeps a random `share` of the points. `removed` is NULL, or has a byte for each of the cloud's.
 */
SwTile *sw_tile_new(int keyframe, const SwCloud *cloud, const guint8 *removed, double spacing,
                    double share);
void sw_tile_free(SwTile *tile);

static inline SwVec3 sw_tile_position(const SwTile *tile, SwTilePoint point)
{
    return sw_vec3_scale(sw_vec3(point.x, point.y, point.z), tile->unit);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwTile, sw_tile_free)

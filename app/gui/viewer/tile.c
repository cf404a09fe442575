#include "viewer/tile.h"

#include "base/random.h"

#define TIME_STEPS 127
#define BRIGHTEST 8 /* times the mean; a few glaring returns must not take all the steps */

static void choose_units(SwTile *tile, const SwCloud *cloud)
{
    SwVec3 low = {0}, high = {0};
    double latest = 1e-3, brightest = 0, total = 0;
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 p = sw_cloud_position(cloud, i);
        low = sw_vec3(MIN(low.x, p.x), MIN(low.y, p.y), MIN(low.z, p.z));
        high = sw_vec3(MAX(high.x, p.x), MAX(high.y, p.y), MAX(high.z, p.z));
        latest = MAX(latest, cloud->time[i]);
        brightest = MAX(brightest, cloud->intensity[i]);
        total += cloud->intensity[i];
    }
    double largest = fmax(-fmin(low.x, fmin(low.y, low.z)), fmax(high.x, fmax(high.y, high.z)));
    tile->unit = fmax(largest, 1) / G_MAXINT16;
    tile->time_unit = latest / TIME_STEPS;
    tile->intensity_unit = fmax(fmin(brightest, BRIGHTEST * total / cloud->count), 1e-6) / 255;
    tile->bounds = (SwSphere){sw_vec3_lerp(low, high, 0.5), sw_vec3_distance(low, high) / 2};
}

/* Fisher and Yates's shuffle, inside out. */
static void quantise_shuffled(SwTile *tile, const SwCloud *cloud, const guint8 *removed)
{
    SwRandom random = {tile->keyframe};
    float steps = 1 / tile->unit, greys = 1 / tile->intensity_unit, ticks = 1 / tile->time_unit;
    tile->points = g_new0(SwTilePoint, cloud->count);
    for (guint i = 0; i < cloud->count; i++) {
        guint place = sw_random_index(&random, i + 1);
        tile->points[i] = tile->points[place];
        tile->points[place] = (SwTilePoint){
            lrintf(cloud->x[i] * steps),
            lrintf(cloud->y[i] * steps),
            lrintf(cloud->z[i] * steps),
            CLAMP(cloud->intensity[i] * greys, 0, 255),
            CLAMP(cloud->time[i] * ticks, 0, TIME_STEPS),
            removed && removed[i],
        };
    }
}

SwTile *sw_tile_new(int keyframe, const SwCloud *cloud, const guint8 *removed, double spacing,
                    double share)
{
    SwTile *tile = g_new(SwTile, 1);
    *tile = (SwTile){.keyframe = keyframe,
                     .count = ceil(share * cloud->count),
                     .spacing = spacing / sqrt(share)};
    if (cloud->count > 0) {
        choose_units(tile, cloud);
        quantise_shuffled(tile, cloud, removed);
        memcpy(tile->samples, tile->points,
               MIN(tile->count, SW_TILE_SAMPLES) * sizeof(SwTilePoint));
    }
    return tile;
}

void sw_tile_free(SwTile *tile)
{
    if (!tile)
        return;
    g_free(tile->points);
    g_free(tile);
}

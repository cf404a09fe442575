#include "viewer/tile.h"

#include "base/random.h"

#define SAMPLE_SIZE 512

static int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double sw_quantile(double *values, guint count, double share)
{
    qsort(values, count, sizeof *values, compare_doubles);
    return values[(guint)(share * (count - 1) + 0.5)];
}

static void measure_box(SwTile *tile, const SwCloud *cloud)
{
    SwVec3 low = {0}, high = {0};
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 p = sw_cloud_position(cloud, i);
        low = sw_vec3(MIN(low.x, p.x), MIN(low.y, p.y), MIN(low.z, p.z));
        high = sw_vec3(MAX(high.x, p.x), MAX(high.y, p.y), MAX(high.z, p.z));
    }
    double largest = fmax(-fmin(low.x, fmin(low.y, low.z)), fmax(high.x, fmax(high.y, high.z)));
    tile->unit = fmax(largest, 1) / G_MAXINT16;
    tile->bounds = (SwSphere){sw_vec3_lerp(low, high, 0.5), sw_vec3_distance(low, high) / 2};
}

/* Fisher and Yates's shuffle, inside out. */
static void quantise_shuffled(SwTile *tile, const SwCloud *cloud)
{
    SwRandom random = {tile->keyframe};
    float steps = 1 / tile->unit;
    tile->points = g_new0(SwTilePoint, cloud->count);
    for (guint i = 0; i < cloud->count; i++) {
        guint place = sw_random_index(&random, i + 1);
        tile->points[i] = tile->points[place];
        tile->points[place] = (SwTilePoint){
            lrintf(cloud->x[i] * steps), lrintf(cloud->y[i] * steps), lrintf(cloud->z[i] * steps)};
    }
}

static void measure_spread(SwTile *tile, SwQuat map_from_keyframe)
{
    double heights[SAMPLE_SIZE], ranges[SAMPLE_SIZE];
    guint count = MIN(tile->count, SAMPLE_SIZE);
    for (guint i = 0; i < count; i++) {
        SwTilePoint p = tile->points[i];
        SwVec3 point = sw_vec3_scale(sw_vec3(p.x, p.y, p.z), tile->unit);
        heights[i] = sw_quat_apply(map_from_keyframe, point).z;
        ranges[i] = sw_vec3_norm(point);
    }
    tile->low = sw_quantile(heights, count, 0.02);
    tile->high = sw_quantile(heights, count, 0.98);
    tile->reach = sw_quantile(ranges, count, 0.7);
}

SwTile *sw_tile_new(int keyframe, const SwCloud *cloud, double spacing, SwQuat map_from_keyframe)
{
    SwTile *tile = g_new(SwTile, 1);
    *tile = (SwTile){.keyframe = keyframe, .count = cloud->count, .spacing = spacing};
    if (cloud->count > 0) {
        measure_box(tile, cloud);
        quantise_shuffled(tile, cloud);
        measure_spread(tile, map_from_keyframe);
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

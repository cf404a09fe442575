#include "input/poses/scan-pair.h"

#include "base/kdtree.h"
#include "base/random.h"
#include "base/sort.h"
#include "base/thinner.h"

#include <stdlib.h>

#define RANGE_SAMPLES 255
#define PROBES 300
#define FEWEST_PROBES 50

/* In shares of the scan's reach. What is very near may travel with the sensor. */
#define TOLERANCE (1.0 / 30)
#define NEAREST 0.15
#define FARTHEST 1.3

#define SECTORS 36
#define BANDS 24

struct SwScanPair {
    double reach;
    SwKdTree *first;
    SwVec3 origin;
    gboolean has_looked[SECTORS * BANDS];
    SwCloud probes;
};

double sw_scan_measure_reach(const SwScan *scan)
{
    double ranges[RANGE_SAMPLES];
    if (scan->cloud.count < RANGE_SAMPLES)
        return 0;
    for (guint i = 0; i < RANGE_SAMPLES; i++)
        ranges[i] = sw_vec3_norm(
            sw_sensor_rig_ray(&scan->rig, &scan->cloud, sw_scatter(i, scan->cloud.count)));
    sw_sort_doubles(ranges, RANGE_SAMPLES);
    return ranges[RANGE_SAMPLES * 4 / 5];
}

static gsize find_direction(SwVec3 ray)
{
    int sector = (int)((atan2(ray.y, ray.x) / G_PI + 1) / 2 * SECTORS);
    int band = (int)((atan2(ray.z, hypot(ray.x, ray.y)) / G_PI + 0.5) * BANDS);
    return (gsize)MIN(sector, SECTORS - 1) * BANDS + MIN(band, BANDS - 1);
}

static void thin(const SwScan *scan, double reach, double farthest, SwCloud *thinned)
{
    g_auto(SwCloud) within = {0};
    for (guint i = 0; i < scan->cloud.count; i++) {
        double range = sw_vec3_norm(sw_sensor_rig_ray(&scan->rig, &scan->cloud, i));
        if (range > NEAREST * reach && range < farthest * reach)
            sw_cloud_append(&within, sw_cloud_get(&scan->cloud, i));
    }
    g_auto(SwVoxelTable) seen = {0};
    sw_cloud_thin(thinned, &within, TOLERANCE * reach / 2, &seen);
}

/* Appends the points whose column is taller than a slope could make it. */
static void select_upright(const SwCloud *cloud, double edge, SwCloud *upright)
{
    g_auto(SwVoxelTable) columns = {0};
    g_autofree guint *column_of = g_new(guint, cloud->count);
    g_autofree float *low = g_new0(float, cloud->count), *high = g_new0(float, cloud->count);
    for (guint i = 0; i < cloud->count; i++) {
        guint known = columns.count;
        guint at = column_of[i] = sw_voxel_table_insert(
            &columns, sw_voxel_key_at(sw_vec3(cloud->x[i], cloud->y[i], 0), 1 / edge));
        low[at] = at == known ? cloud->z[i] : MIN(low[at], cloud->z[i]);
        high[at] = at == known ? cloud->z[i] : MAX(high[at], cloud->z[i]);
    }
    for (guint i = 0; i < cloud->count; i++) {
        if (cloud->z[i] > low[column_of[i]] + 2 * edge && cloud->z[i] < high[column_of[i]])
            sw_cloud_append(upright, sw_cloud_get(cloud, i));
    }
}

SwScanPair *sw_scan_pair_new(const SwScan *first, const SwScan *second)
{
    double reach = sw_scan_measure_reach(second);
    g_auto(SwCloud) target = {0}, source = {0}, upright = {0};
    if (!(reach > 0.1))
        return NULL;
    thin(first, reach, 2 * FARTHEST, &target);
    thin(second, reach, FARTHEST, &source);
    select_upright(&source, TOLERANCE * reach / 2, &upright);
    if (upright.count < FEWEST_PROBES || target.count < FEWEST_PROBES)
        return NULL;

    SwScanPair *pair = g_new0(SwScanPair, 1);
    *pair = (SwScanPair){reach, sw_kdtree_new(&target), first->rig.origins[0]};
    for (guint i = 0; i < target.count; i++)
        pair->has_looked[find_direction(sw_vec3_sub(sw_cloud_position(&target, i), pair->origin))] =
            TRUE;
    for (guint i = 0; i < MIN(PROBES, upright.count); i++)
        sw_cloud_append(&pair->probes, sw_cloud_get(&upright, sw_scatter(i, upright.count)));
    return pair;
}

void sw_scan_pair_free(SwScanPair *pair)
{
    if (!pair)
        return;
    sw_kdtree_free(pair->first);
    sw_cloud_clear(&pair->probes);
    g_free(pair);
}

double sw_scan_pair_score(const SwScanPair *pair, SwPose first_from_second)
{
    guint in_view = 0, met = 0;
    if (!(sw_vec3_norm(first_from_second.translation) < 3 * FARTHEST * pair->reach))
        return 0;
    for (guint i = 0; i < pair->probes.count; i++) {
        SwVec3 at = sw_pose_apply(first_from_second, sw_cloud_position(&pair->probes, i));
        SwNeighbour nearest;
        if (!pair->has_looked[find_direction(sw_vec3_sub(at, pair->origin))])
            continue;
        in_view++;
        met += sw_kdtree_nearest(pair->first, at, TOLERANCE * pair->reach, 1, &nearest);
    }
    /* A step that puts nearly everything out of view has shown nothing. */
    return met / MAX(in_view, pair->probes.count / 2.0);
}

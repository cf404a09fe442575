#include "odometry/sampler.h"
#include "odometry/tune.h"

#define BATCH 256
#define RANGE_SAMPLES 509
#define RANGE_BINS 128 /* eight to an octave, from 1/16 m */

#define FINEST_VOXEL 0.0625
#define COARSEST_VOXEL 0.25
#define VOXELS_PER_SCENE T(VPS, 50)

struct SwVoxelSum {
    float x, y, z, intensity, time, count;
};

void sw_sampler_clear(SwSampler *sampler)
{
    sw_voxel_table_clear(&sampler->table);
    g_free(sampler->sums);
}

/* The range within which four points in five lie, or 0 if too few are in range to tell. */
static double measure_scene(const SwCloud *cloud, const SwSettings *settings)
{
    guint bins[RANGE_BINS] = {0}, total = 0, samples = MIN(cloud->count, RANGE_SAMPLES);
    for (guint i = 0; i < samples; i++) {
        /* Steps by the golden ratio do not fall in with the order of the beams. */
        guint at = (guint)((guint64)(i * 0x9E3779B9U) * cloud->count >> 32);
        double range = sw_vec3_norm(sw_cloud_position(cloud, at));
        if (range < settings->min_range || range > settings->max_range)
            continue;
        bins[CLAMP((int)(8 * log2f((float)range * 16)), 0, RANGE_BINS - 1)]++;
        total++;
    }
    if (total < 30)
        return 0;
    int bin = 0;
    for (guint nearer = bins[0]; 5 * nearer < 4 * total; nearer += bins[bin])
        bin++;
    return exp2((bin + 0.5) / 8) / 16;
}

static void follow_scene(SwSampler *sampler, double measured)
{
    gboolean first = sampler->scene_size == 0;
    if (first && measured == 0)
        return;
    if (measured > 0)
        sampler->scene_size =
            first ? measured : sampler->scene_size * pow(measured / sampler->scene_size, 0.2);

    /* The voxel changes only well past the halfway mark, and so does not flicker. */
    double octave = log2(sampler->scene_size / VOXELS_PER_SCENE);
    if (first || fabs(octave - log2(sampler->voxel)) > 0.75)
        sampler->voxel = CLAMP(exp2(round(octave)), FINEST_VOXEL, COARSEST_VOXEL);
}

static void sum_batch(SwSampler *sampler, const SwSettings *settings, const SwCloud *cloud,
                      guint first, float edge, float halfway)
{
    gint32 x[BATCH], y[BATCH], z[BATCH];
    float squared_range[BATCH];
    float nearest = settings->min_range * settings->min_range;
    float farthest = settings->max_range * settings->max_range;
    guint count = MIN(BATCH, cloud->count - first);
    sw_kernels()->locate(cloud, first, count, 1 / edge, x, y, z, squared_range);

    for (guint k = 0, i = first; k < count; k++, i++) {
        if (squared_range[k] < nearest || squared_range[k] > farthest)
            continue;
        /* Where a turn ends it meets its own start, and the two must not be averaged. */
        SwVoxelKey key = sw_voxel_key(x[k], y[k], z[k]) | (guint64)(cloud->time[i] > halfway) << 63;
        guint32 known = sampler->table.count, index = sw_voxel_table_insert(&sampler->table, key);
        SwVoxelSum *sum = &sampler->sums[index];
        if (index == known)
            *sum = (SwVoxelSum){0};
        else if (T(FIRST, 0))
            continue;
        sum->x += cloud->x[i];
        sum->y += cloud->y[i];
        sum->z += cloud->z[i];
        sum->intensity += cloud->intensity[i];
        sum->time += cloud->time[i];
        sum->count++;
    }
}

static void average(SwSampler *sampler, const SwSettings *settings, const SwCloud *cloud,
                    double edge, double halfway, SwCloud *thinned)
{
    if (cloud->count > sampler->capacity) {
        sampler->capacity = cloud->count + cloud->count / 4;
        sampler->sums = g_renew(SwVoxelSum, sampler->sums, sampler->capacity);
    }
    sw_voxel_table_reset(&sampler->table);
    for (guint first = 0; first < cloud->count; first += BATCH)
        sum_batch(sampler, settings, cloud, first, edge, halfway);

    sw_cloud_reserve(thinned, sampler->table.count);
    thinned->count = sampler->table.count;
    for (guint i = 0; i < thinned->count; i++) {
        SwVoxelSum sum = sampler->sums[i];
        float share = 1 / sum.count;
        sw_cloud_set(thinned, i,
                     (SwPoint){sum.x * share, sum.y * share, sum.z * share, sum.intensity * share,
                               sum.time * share});
    }
}

static void measure_span(const SwScan *scan, SwPreparedScan *prepared)
{
    prepared->begin = prepared->end = 0;
    if (!scan->has_point_times || scan->cloud.count == 0)
        return;
    float begin = scan->cloud.time[0], end = begin;
    for (guint i = 1; i < scan->cloud.count; i++) {
        begin = MIN(begin, scan->cloud.time[i]);
        end = MAX(end, scan->cloud.time[i]);
    }
    prepared->begin = begin;
    prepared->end = end;
}

void sw_sampler_prepare(SwSampler *sampler, const SwSettings *settings, const SwScan *scan,
                        SwPreparedScan *prepared)
{
    follow_scene(sampler, measure_scene(&scan->cloud, settings));
    prepared->index = scan->index;
    prepared->time = scan->time;
    prepared->scene_size = sampler->scene_size > 0 ? sampler->scene_size : 10;
    prepared->voxel = sampler->scene_size > 0 ? sampler->voxel : COARSEST_VOXEL;
    measure_span(scan, prepared);

    double halfway = (prepared->begin + prepared->end) / 2;
    average(sampler, settings, &scan->cloud, prepared->voxel, halfway, &prepared->thinned);
    prepared->detail.count = 0;
    if (settings->keyframe_voxel > 0)
        average(sampler, settings, &scan->cloud, MAX(settings->keyframe_voxel, 0.005), halfway,
                &prepared->detail);
}

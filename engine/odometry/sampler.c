#include "odometry/sampler.h"

#include "base/random.h"
#include "input/rays/specks.h"
#include "odometry/keyframe.h"

#define BATCH 256
#define RANGE_SAMPLES 509
#define RANGE_BINS 128 /* eight to an octave, from 1/16 m */

#define FINEST_DETAIL 0.005
#define FINEST_VOXEL 0.0625
#define COARSEST_VOXEL 0.25
#define VOXELS_PER_SCENE 50

/* Neighbours in space come close together in a scan, so a small table of the latest voxels finds
 * nearly all of them without leaving the cache. A voxel that it has lost just gives a second point.
 */
#define RECENT_BITS 13
#define RECENT_SIZE (1 << RECENT_BITS)

#define SENSOR_KEY_SHIFT 60 /* the top bits of a key's z, which no scan is tall enough to need */

struct SwRecentVoxels {
    SwVoxelKey keys[RECENT_SIZE];
    guint32 indices[RECENT_SIZE];
};

struct SwVoxelSum {
    float x, y, z, count, intensity, time;
};

void sw_sampler_clear(SwSampler *sampler)
{
    g_free(sampler->recent);
    g_free(sampler->sums);
    g_free(sampler->sensors);
}

/* The range within which four points in five lie, or 0 if too few are in range to tell. */
static double measure_scene(const SwScan *scan, const SwSettings *settings)
{
    const SwCloud *cloud = &scan->cloud;
    guint bins[RANGE_BINS] = {0}, total = 0, samples = MIN(cloud->count, RANGE_SAMPLES);
    for (guint i = 0; i < samples; i++) {
        guint at = sw_scatter(i, cloud->count);
        double range = sw_vec3_norm(sw_sensor_rig_ray(&scan->rig, cloud, at));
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

/* Ranges count from each point's own sensor, and two sensors never share a voxel. */
static void locate_on_rig(const SwScan *scan, guint first, guint count, const SwGrid *grid,
                          SwVoxelKey *keys)
{
    const SwGrid unbounded = {grid->inverse_edge, .farthest = INFINITY};
    sw_kernels()->locate(&scan->cloud, first, count, &unbounded, keys);
    double least = grid->nearest * grid->nearest, most = grid->farthest * grid->farthest;
    for (guint i = 0; i < count; i++) {
        guint64 sensor = sw_sensor_rig_sensor_of(&scan->rig, &scan->cloud, first + i);
        SwVec3 ray = sw_sensor_rig_ray(&scan->rig, &scan->cloud, first + i);
        double squared = sw_vec3_dot(ray, ray);
        keys[i] = squared < least || squared > most ? SW_OUT_OF_RANGE
                                                    : keys[i] ^ sensor << SENSOR_KEY_SHIFT;
    }
}

/* Takes and returns the number of sums in use. The loops have no branches to mispredict. */
static guint sum_batch(SwSampler *sampler, const SwScan *scan, guint first, const SwGrid *grid,
                       float halfway, guint used)
{
    const SwCloud *cloud = &scan->cloud;
    SwVoxelKey keys[BATCH];
    guint32 indices[BATCH];
    guint count = MIN(BATCH, cloud->count - first);
    if (sw_sensor_rig_is_plain(&scan->rig))
        sw_kernels()->locate(cloud, first, count, grid, keys);
    else
        locate_on_rig(scan, first, count, grid, keys);
    for (guint i = 0; sampler->specks && i < count; i++)
        keys[i] = sampler->specks[first + i] ? SW_OUT_OF_RANGE : keys[i];
    SwVoxelSum *sums = sampler->sums;
    memset(sums + used, 0, count * sizeof *sums);

    SwRecentVoxels *recent = sampler->recent;
    const float *time = cloud->time + first;
    for (guint i = 0; i < count; i++) {
        /* Where a turn ends it meets its own start, and the two must not be averaged. */
        SwVoxelKey key = keys[i] | (guint64)(time[i] > halfway) << 63;
        guint slot = sw_voxel_short_hash(key, RECENT_BITS);
        guint32 fresh = recent->keys[slot] != key, old = recent->indices[slot];
        guint32 index = old ^ ((old ^ used) & -fresh);
        recent->keys[slot] = key;
        recent->indices[slot] = index;
        indices[i] = index & -(guint32)(key != SW_OUT_OF_RANGE);
        used += fresh;
    }
    for (guint i = 0; scan->rig.count > 1 && i < count; i++)
        sampler->sensors[indices[i]] = sw_sensor_rig_sensor_of(&scan->rig, cloud, first + i);

    const float *x = cloud->x + first, *y = cloud->y + first, *z = cloud->z + first;
    const float *intensity = cloud->intensity + first;
    for (guint i = 0; i < count; i++) {
        SwVoxelSum sum = sums[indices[i]];
        sums[indices[i]] = (SwVoxelSum){sum.x + x[i],
                                        sum.y + y[i],
                                        sum.z + z[i],
                                        sum.count + 1,
                                        sum.intensity + intensity[i],
                                        sum.time + time[i]};
    }
    return used;
}

static void average(SwSampler *sampler, const SwSettings *settings, const SwScan *scan, double edge,
                    double halfway, SwCloud *thinned)
{
    const SwCloud *cloud = &scan->cloud;
    if (cloud->count >= sampler->capacity) {
        sampler->capacity = cloud->count + cloud->count / 4 + 1;
        sampler->sums = g_renew(SwVoxelSum, sampler->sums, sampler->capacity);
        sampler->sensors = g_realloc(sampler->sensors, sampler->capacity);
    }
    if (!sampler->recent)
        sampler->recent = g_new0(SwRecentVoxels, 1);
    memset(sampler->recent->keys, 0xFF, sizeof sampler->recent->keys);

    SwGrid grid = {1 / edge, {0}, settings->min_range, settings->max_range};
    guint used = 1; /* the first sum takes what is out of range */
    sampler->sums[0] = (SwVoxelSum){0};
    for (guint first = 0; first < cloud->count; first += BATCH)
        used = sum_batch(sampler, scan, first, &grid, halfway, used);

    sw_cloud_reserve(thinned, used);
    SwCloud means = *thinned;
    means.count = 0;
    for (const SwVoxelSum *sum = sampler->sums + 1; sum < sampler->sums + used; sum++) {
        if (sum->count == 0)
            continue;
        float share = 1 / sum->count;
        sw_cloud_set(&means, means.count++,
                     (SwPoint){sum->x * share, sum->y * share, sum->z * share,
                               sum->intensity * share, sum->time * share});
    }
    thinned->count = means.count;
    for (guint i = 1, at = 0; scan->rig.count > 1 && i < used; i++) {
        if (sampler->sums[i].count > 0)
            thinned->ring[at++] = sw_ring_of_sensor(sampler->sensors[i], 0);
    }
}

static void measure_span(const SwScan *scan, SwPreparedScan *prepared)
{
    prepared->begin = prepared->end = 0;
    if (scan->has_point_times && scan->cloud.count > 0) {
        float span[2];
        sw_kernels()->bound(scan->cloud.time, scan->cloud.count, span);
        prepared->begin = span[0];
        prepared->end = span[1];
    }
}

static void set_specks_aside(SwSampler *sampler, const SwSettings *settings, const SwScan *scan,
                             SwCloud *specks)
{
    sampler->specks = sw_specks_find(&scan->cloud, &scan->rig);
    for (guint i = 0; sampler->specks && i < scan->cloud.count; i++) {
        if (!sampler->specks[i])
            continue;
        double range = sw_vec3_norm(sw_sensor_rig_ray(&scan->rig, &scan->cloud, i));
        SwPoint point = sw_cloud_get(&scan->cloud, i);
        point.ring =
            sw_ring_of_sensor(sw_sensor_rig_sensor_of(&scan->rig, &scan->cloud, i), SW_RING_SPECK);
        if (range >= settings->min_range && range <= settings->max_range)
            sw_cloud_append(specks, point);
    }
}

void sw_sampler_prepare(SwSampler *sampler, const SwSettings *settings, const SwScan *scan,
                        SwPreparedScan *prepared)
{
    follow_scene(sampler, measure_scene(scan, settings));
    for (int i = 0; i < SW_PREPARED_CLOUDS; i++)
        prepared->clouds[i].count = 0;
    prepared->index = scan->index;
    prepared->time = scan->time;
    prepared->rig = scan->rig;
    sw_prepared_scan_set_measurements(prepared, scan->measurements);
    prepared->spin = (SwSpin){0};
    prepared->scene_size = sampler->scene_size > 0 ? sampler->scene_size : 10;
    prepared->voxel = sampler->scene_size > 0 ? sampler->voxel : COARSEST_VOXEL;
    measure_span(scan, prepared);
    set_specks_aside(sampler, settings, scan, &prepared->specks);

    double halfway = (prepared->begin + prepared->end) / 2;
    average(sampler, settings, scan, prepared->voxel, halfway, &prepared->thinned);
    prepared->detail_voxel = prepared->voxel;
    if (settings->keyframe_voxel > 0) {
        prepared->detail_voxel = MAX(settings->keyframe_voxel, FINEST_DETAIL);
        average(sampler, settings, scan, prepared->detail_voxel, halfway, &prepared->detail);
    }
    g_clear_pointer(&sampler->specks, g_free);
}

#include "input/rays/specks.h"

#include "input/rays/neighbours.h"

/* Most parts of a scan must show specks. The start of each is sampled, and the whole if that has
 * any near the sensor, where few things but specks are one ray wide. */
#define PARTS 5
#define DUSTY_PARTS 4
#define WINDOW 1024
#define DUSTY_SHARE 0.003
#define NEAR 4.0 /* metres */
#define DUSTY_NEAR_SHARE 0.0002
#define SAMPLED_DEPTH 0.6 /* of the way to what lies behind; a leaf hangs just before its tree */

#define MAX_REACH 15.0F       /* metres; droplets give no return from farther */
#define MIN_REACH 6.0F        /* in a room the sample sees only the nearest */
#define REACH_DEVIATIONS 3.5F /* beyond the mean of the sampled specks' ranges */
#define CLEARANCE 0.25F       /* metres in front of what lies behind */

/* Neighbours on one surface: how far apart, and how far from a straight line. */
#define NOISE 0.05F
#define STEP_PER_METRE 0.04F
#define GRAZING_STEP_PER_METRE 0.15F

typedef struct {
    guint smooth, specks, near;
    float sum_of_ranges, sum_of_squares;
} Sample;

typedef struct {
    const SwCloud *cloud;
    float *ranges;
} Lines;

static float squared_distance(const SwCloud *cloud, guint a, guint b)
{
    float x = cloud->x[a] - cloud->x[b], y = cloud->y[a] - cloud->y[b];
    float z = cloud->z[a] - cloud->z[b];
    return x * x + y * y + z * z;
}

static gboolean are_within(const SwCloud *cloud, guint a, guint b, float distance)
{
    return squared_distance(cloud, a, b) < distance * distance;
}

/* Counts the surest kind of speck: one that takes a single ray from a smooth surface behind it. */
static void sample_window(const SwCloud *cloud, const SwSensorRig *rig, guint first, guint count,
                          Sample *sample)
{
    guint before[WINDOW];
    sw_cloud_link_neighbours(cloud, first, count, before);
    for (guint last = first; last < first + count; last++) {
        guint middle = before[last - first];
        if (middle == SW_NO_NEIGHBOUR || before[middle - first] == SW_NO_NEIGHBOUR)
            continue;
        guint start = before[middle - first];
        float across = squared_distance(cloud, start, last);
        float out = squared_distance(cloud, middle, last);
        if (out < MAX(CLEARANCE * CLEARANCE, 4 * across)) {
            sample->smooth++;
            continue;
        }
        SwVec3 ray = sw_sensor_rig_ray(rig, cloud, middle);
        SwVec3 behind = sw_vec3_lerp(sw_sensor_rig_ray(rig, cloud, start),
                                     sw_sensor_rig_ray(rig, cloud, last), 0.5);
        double range = sw_vec3_norm(ray), range_behind = sw_vec3_norm(behind);
        double aside = sw_vec3_distance(sw_vec3_scale(ray, range_behind / range), behind);
        if (range < MAX_REACH && range < SAMPLED_DEPTH * range_behind &&
            aside < STEP_PER_METRE / 4 * range_behind) {
            sample->specks++;
            sample->near += range < NEAR;
            sample->sum_of_ranges += (float)range;
            sample->sum_of_squares += (float)(range * range);
        }
    }
}

/* Of the first `size` points in each of the scan's parts. Gives how many parts are dusty. */
static guint sample_parts(const SwCloud *cloud, const SwSensorRig *rig, guint size, Sample *all)
{
    guint dusty = 0;
    *all = (Sample){0};
    for (guint part = 0; part < PARTS; part++) {
        const Sample before = *all;
        for (guint done = 0; done < size; done += WINDOW)
            sample_window(cloud, rig, cloud->count / PARTS * part + done, MIN(WINDOW, size - done),
                          all);
        /* A cloud that has been thinned or shuffled has no smooth lines, and cannot tell. */
        guint smooth = all->smooth - before.smooth, near = all->near - before.near;
        dusty += smooth >= size / 8 && (all->specks - before.specks > DUSTY_SHARE * smooth ||
                                        near > MAX(1, DUSTY_NEAR_SHARE * smooth));
    }
    return dusty;
}

/* How far from the sensor specks reach, or 0 if the air is clear. */
static float measure_reach(const SwCloud *cloud, const SwSensorRig *rig)
{
    Sample all;
    guint whole = cloud->count / PARTS;
    if (sample_parts(cloud, rig, MIN(WINDOW, whole), &all) < DUSTY_PARTS &&
        (all.near == 0 || sample_parts(cloud, rig, whole, &all) < DUSTY_PARTS))
        return 0;
    float mean = all.sum_of_ranges / (float)all.specks;
    float variance = all.sum_of_squares / (float)all.specks - mean * mean;
    float reach = mean + REACH_DEVIATIONS * sqrtf(fmaxf(variance, 0));
    return CLAMP(reach, MIN_REACH, MAX_REACH);
}

/* Whether three points follow each other as on a plane, along which the inverse of the range
 * changes evenly. */
static gboolean is_chain(const Lines *lines, guint a, guint b, guint c)
{
    const SwCloud *cloud = lines->cloud;
    const float *ranges = lines->ranges;
    if (a >= cloud->count || c >= cloud->count ||
        !are_within(cloud, a, b, NOISE + GRAZING_STEP_PER_METRE * ranges[b]) ||
        !are_within(cloud, b, c, NOISE + GRAZING_STEP_PER_METRE * ranges[b]))
        return FALSE;
    return fabsf(1 / ranges[a] - 2 / ranges[b] + 1 / ranges[c]) * ranges[b] * ranges[b] < 2 * NOISE;
}

static guint follow(const guint *links, guint i)
{
    return i == SW_NO_NEIGHBOUR ? i : links[i];
}

/* Along its scan line, or across the lines: that keeps a pole that is one ray wide. Beams that are
 * neighbours stand next to each other in a column, or alternate. */
static gboolean is_on_surface(const Lines *lines, guint i, const guint around[4])
{
    if (is_chain(lines, around[1], i, around[2]) ||
        (around[0] != SW_NO_NEIGHBOUR && is_chain(lines, around[0], around[1], i)) ||
        (around[3] != SW_NO_NEIGHBOUR && is_chain(lines, i, around[2], around[3])))
        return TRUE;
    return is_chain(lines, i - 1, i, i + 1) || is_chain(lines, i - 2, i, i + 2);
}

/* What shows between specks has no chain, but it has a neighbour, and nothing behind it. */
static gboolean is_background(const Lines *lines, guint i, const guint around[4])
{
    gboolean has_neighbour = FALSE;
    float range = lines->ranges[i];
    for (int k = 0; k < 4; k++) {
        if (around[k] == SW_NO_NEIGHBOUR)
            continue;
        if (lines->ranges[around[k]] > range + CLEARANCE + STEP_PER_METRE * range)
            return FALSE;
        has_neighbour |= are_within(lines->cloud, i, around[k], NOISE + STEP_PER_METRE * range);
    }
    return has_neighbour;
}

guint8 *sw_specks_find(const SwCloud *cloud, const SwSensorRig *rig)
{
    float reach = measure_reach(cloud, rig);
    if (reach == 0)
        return NULL;
    guint count = cloud->count;
    g_autofree float *ranges = g_new(float, count);
    g_autofree guint *before = g_new(guint, count), *after = g_new(guint, count);
    sw_cloud_link_neighbours(cloud, 0, count, before);
    for (guint i = 0; i < count; i++) {
        ranges[i] = (float)sw_vec3_norm(sw_sensor_rig_ray(rig, cloud, i));
        after[i] = SW_NO_NEIGHBOUR;
        if (before[i] != SW_NO_NEIGHBOUR)
            after[before[i]] = i;
    }

    const Lines lines = {cloud, ranges};
    guint8 *specks = g_new0(guint8, count);
    for (guint i = 0; i < count; i++) {
        if (ranges[i] > reach)
            continue;
        const guint around[] = {follow(before, before[i]), before[i], after[i],
                                follow(after, after[i])};
        specks[i] = !is_on_surface(&lines, i, around) && !is_background(&lines, i, around);
    }
    return specks;
}

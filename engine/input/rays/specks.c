#include "input/rays/specks.h"

#include "input/rays/neighbours.h"

/* Stretches of a scan that are sampled, of which most must show specks. */
#define WINDOWS 5
#define WINDOW 1024
#define DUSTY_WINDOWS 4
#define DUSTY_SHARE 0.003
#define SAMPLED_DEPTH 0.6 /* of the way to what lies behind; a leaf hangs just before its tree */

#define MAX_REACH 15.0F       /* metres; droplets give no return from farther */
#define MIN_REACH 6.0F        /* in a room the sample sees only the nearest */
#define REACH_DEVIATIONS 3.5F /* beyond the mean of the sampled specks' ranges */
#define CLEARANCE 0.25F       /* metres in front of what lies behind */

/* Neighbours on one surface: how far apart, and how far from a straight line. */
#define NOISE 0.05F
#define STEP_PER_METRE 0.04F

typedef struct {
    guint smooth, specks;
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
static Sample sample_window(const SwCloud *cloud, const SwSensorRig *rig, guint first, guint count)
{
    guint before[WINDOW];
    Sample sample = {0};
    sw_cloud_link_neighbours(cloud, first, count, before);
    for (guint last = first; last < first + count; last++) {
        guint middle = before[last - first];
        if (middle == SW_NO_NEIGHBOUR || before[middle - first] == SW_NO_NEIGHBOUR)
            continue;
        guint start = before[middle - first];
        float across = squared_distance(cloud, start, last);
        float out = squared_distance(cloud, middle, last);
        if (out < MAX(CLEARANCE * CLEARANCE, 4 * across)) {
            sample.smooth++;
            continue;
        }
        SwVec3 ray = sw_sensor_rig_ray(rig, cloud, middle);
        SwVec3 behind = sw_vec3_lerp(sw_sensor_rig_ray(rig, cloud, start),
                                     sw_sensor_rig_ray(rig, cloud, last), 0.5);
        double range = sw_vec3_norm(ray), range_behind = sw_vec3_norm(behind);
        double aside = sw_vec3_distance(sw_vec3_scale(ray, range_behind / range), behind);
        if (range < MAX_REACH && range < SAMPLED_DEPTH * range_behind &&
            aside < STEP_PER_METRE / 4 * range_behind) {
            sample.specks++;
            sample.sum_of_ranges += (float)range;
            sample.sum_of_squares += (float)(range * range);
        }
    }
    return sample;
}

/* How far from the sensor specks reach, or 0 if the air is clear. */
static float measure_reach(const SwCloud *cloud, const SwSensorRig *rig)
{
    guint size = MIN(WINDOW, cloud->count / WINDOWS), clear = 0;
    Sample all = {0};
    for (guint i = 0; i < WINDOWS; i++) {
        Sample sample = sample_window(cloud, rig, cloud->count / WINDOWS * i, size);
        /* A cloud that has been thinned or shuffled has no smooth lines, and cannot tell. */
        clear += sample.specks <= DUSTY_SHARE * sample.smooth || sample.smooth < size / 8;
        if (clear > WINDOWS - DUSTY_WINDOWS)
            return 0;
        all.specks += sample.specks;
        all.sum_of_ranges += sample.sum_of_ranges;
        all.sum_of_squares += sample.sum_of_squares;
    }
    float mean = all.sum_of_ranges / (float)all.specks;
    float variance = all.sum_of_squares / (float)all.specks - mean * mean;
    float reach = mean + REACH_DEVIATIONS * sqrtf(fmaxf(variance, 0));
    return CLAMP(reach, MIN_REACH, MAX_REACH);
}

/* Whether three points follow each other evenly and closely, as on a surface. */
static gboolean is_chain(const Lines *lines, guint a, guint b, guint c)
{
    const SwCloud *cloud = lines->cloud;
    if (a >= cloud->count || c >= cloud->count ||
        !are_within(cloud, a, c, NOISE + 2 * STEP_PER_METRE * lines->ranges[b]))
        return FALSE;
    float bend = lines->ranges[a] - 2 * lines->ranges[b] + lines->ranges[c];
    return fabsf(bend) < 2 * NOISE &&
           are_within(cloud, a, b, NOISE + STEP_PER_METRE * lines->ranges[b]);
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

#include "odometry/published/fan.h"

#include "base/random.h"

#define LESSONS 50 /* scans */
#define SAMPLES 3000
#define APEX_STEP 0.02 /* metres */
#define APEX_STEPS 125 /* either way */
#define BAND 64        /* bins: wider than the gap between two beams */
#define FEWEST_IN_BAND 30
#define STRIPED 2

static int bin_of(SwVec3 point, double apex)
{
    point.z -= apex;
    return (int)((sw_vec3_normalize(point).z + 1) / 2 * (SW_FAN_BINS - 1));
}

/* How many times more often two points share a bin than if they were spread evenly. Each band of
 * elevations has one vote, since level ground fills one bin if it is seen from its own height. */
static double measure_stripes(const SwCloud *cloud, double apex)
{
    guint bins[SW_FAN_BINS] = {0}, samples = MIN(cloud->count, SAMPLES), bands = 0;
    SwRandom random = {1};
    for (guint i = 0; i < samples; i++) {
        /* One from each stretch of the cloud, and not in step with the order of the beams. */
        guint stretch = cloud->count / samples;
        guint at = (guint)((guint64)i * cloud->count / samples) + sw_random_index(&random, stretch);
        bins[bin_of(sw_cloud_position(cloud, at), apex)]++;
    }
    double logs = 0;
    for (const guint *band = bins; band < bins + SW_FAN_BINS; band += BAND) {
        double count = 0, pairs = 0;
        for (int i = 0; i < BAND; i++) {
            count += band[i];
            pairs += band[i] * (band[i] - 1.0);
        }
        if (count >= FEWEST_IN_BAND) {
            logs += log(MAX(BAND * pairs / (count * (count - 1)), 1));
            bands++;
        }
    }
    return bands > 0 ? exp(logs / bands) : 0;
}

static gboolean find_apex(const SwCloud *cloud, double *apex)
{
    double best = 0;
    for (int step = -APEX_STEPS; step <= APEX_STEPS; step++) {
        double stripes = measure_stripes(cloud, step * APEX_STEP);
        if (stripes > best) {
            best = stripes;
            *apex = step * APEX_STEP;
        }
    }
    return best > STRIPED;
}

/* Two beams part in the middle of a valley that is deeper than chance would make it. */
static void part_beams(SwFan *fan)
{
    guint noise = 2 + fan->points / 5000, peak = 0, valley = 0;
    int valley_begins = 0, valley_ends = 0;
    guint16 beam = 0;
    for (int at = 1; at < SW_FAN_BINS - 1; at++) {
        guint height = fan->bins[at - 1] + fan->bins[at] + fan->bins[at + 1];
        if (MIN(peak, height) > 1.2 * valley + 4 * sqrt(valley) + noise) {
            beam++;
            for (int i = (valley_begins + valley_ends) / 2; i < at; i++)
                fan->beams[i] = beam;
            peak = 0;
        }
        if (height > peak || height < valley) {
            peak = MAX(peak, height);
            valley = height;
            valley_begins = at;
        }
        if (height == valley)
            valley_ends = at;
        fan->beams[at] = fan->beams[at + 1] = beam;
    }
}

gboolean sw_fan_learn(SwFan *fan, const SwCloud *cloud)
{
    if (fan->scans == 0 && !find_apex(cloud, &fan->apex))
        return FALSE;
    if (fan->scans < LESSONS) {
        for (guint i = 0; i < cloud->count; i++)
            fan->bins[bin_of(sw_cloud_position(cloud, i), fan->apex)]++;
        fan->scans++;
        fan->points += cloud->count;
        part_beams(fan);
    }
    return TRUE;
}

guint16 sw_fan_beam_of(const SwFan *fan, SwVec3 point)
{
    return fan->beams[bin_of(point, fan->apex)];
}

/* A sensor gives scans by the clock, so a long pause is a gap. A folder of keyframes has them by
 * the distance, and pauses whenever the sensor rests: there, only a pause across which the sensor
 * also went unusually far is one. */
#include "project/gaps.h"

#include "input/scans/gaps.h"
#include "project/map.h"

/* A far step is this many times as long as one that only a tenth of all exceed. */
#define FAR_STEPS 3

static int compare_numbers(gconstpointer a, gconstpointer b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double step_before(const SwPathPoint *scan)
{
    return sw_vec3_distance(scan->map_from_sensor.translation,
                            scan[-1].map_from_sensor.translation);
}

static double measure_far_step(const GArray *path)
{
    guint count = path->len - 1;
    g_autofree double *steps = g_new(double, count);
    for (guint i = 0; i < count; i++)
        steps[i] = step_before(&g_array_index(path, SwPathPoint, i + 1));
    qsort(steps, count, sizeof *steps, compare_numbers);
    return FAR_STEPS * steps[count - 1 - count / 10];
}

GArray *sw_find_gaps(const GArray *path)
{
    const SwPathPoint *scans = (const SwPathPoint *)path->data;
    GArray *gaps = g_array_new(FALSE, FALSE, sizeof(guint));
    if (path->len < 2)
        return gaps;
    g_autofree double *times = g_new(double, path->len);
    for (guint at = 0; at < path->len; at++)
        times[at] = scans[at].time - scans[0].time;

    SwGapRule rule = sw_gap_rule(times, path->len);
    double far = rule.is_steady ? 0 : measure_far_step(path);
    for (guint at = 1; at < path->len; at++) {
        if (times[at] - times[at - 1] > rule.shortest && step_before(&scans[at]) >= far)
            g_array_append_val(gaps, at);
    }
    return gaps;
}

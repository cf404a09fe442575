/* A sensor gives scans by the clock, so a long silence is a gap. A folder of keyframes has them by
 * the distance, and falls silent whenever the sensor rests: there, only a silence across which the
 * sensor also went unusually far is one. */
#include "project/gaps.h"

#include "project/map.h"

/* A long silence lasts both this many seconds, and this many usual intervals. */
#define LEAST_SECONDS 1.0
#define LEAST_INTERVALS 10

/* By the clock, all intervals but this share at either end lie this close to the usual one. */
#define TAIL 0.1
#define JITTER 0.25

#define FAR_STEPS 3

static int compare_numbers(gconstpointer a, gconstpointer b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double interval_before(const SwPathPoint *scan)
{
    return scan->time - scan[-1].time;
}

static double step_before(const SwPathPoint *scan)
{
    return sw_vec3_distance(scan->map_from_sensor.translation,
                            scan[-1].map_from_sensor.translation);
}

typedef struct {
    double low, median, high;
} Spread;

static Spread spread_of(const GArray *path, double (*measure)(const SwPathPoint *))
{
    guint count = path->len - 1;
    g_autofree double *values = g_new(double, count);
    for (guint i = 0; i < count; i++)
        values[i] = measure(&g_array_index(path, SwPathPoint, i + 1));
    qsort(values, count, sizeof *values, compare_numbers);
    guint tail = (guint)(TAIL * count);
    return (Spread){values[tail], values[count / 2], values[count - 1 - tail]};
}

GArray *sw_find_gaps(const GArray *path)
{
    const SwPathPoint *scans = (const SwPathPoint *)path->data;
    GArray *gaps = g_array_new(FALSE, FALSE, sizeof(guint));
    guint at = 1;
    while (at < path->len && interval_before(&scans[at]) < LEAST_SECONDS)
        at++;
    if (at >= path->len)
        return gaps;

    Spread intervals = spread_of(path, interval_before);
    gboolean is_by_clock = intervals.low >= (1 - JITTER) * intervals.median &&
                           intervals.high <= (1 + JITTER) * intervals.median;
    double silence = fmax(LEAST_SECONDS, LEAST_INTERVALS * intervals.median);
    double far = is_by_clock ? 0 : FAR_STEPS * spread_of(path, step_before).high;
    for (; at < path->len; at++) {
        if (interval_before(&scans[at]) >= silence && step_before(&scans[at]) >= far)
            g_array_append_val(gaps, at);
    }
    return gaps;
}

/* A sensor gives scans by the clock, so a long pause is a gap. A folder of keyframes has them by
 * the distance, and pauses whenever the sensor rests: there, only a pause across which the sensor
 * also went unusually far is one. */
#include "project/gaps.h"

#include "base/sort.h"
#include "input/scans/gaps.h"

/* A far step is this many times as long as one that only a tenth of all exceed. */
#define FAR_STEPS 3

/* `count` is at least 2. */
static double measure_far_step(const SwPathPoint *scans, guint count)
{
    guint n_steps = count - 1;
    g_autofree double *steps = g_new(double, n_steps);
    for (guint i = 0; i < n_steps; i++)
        steps[i] = scans[i + 1].step;
    sw_sort_doubles(steps, n_steps);
    return FAR_STEPS * steps[n_steps - 1 - n_steps / 10];
}

static void keep_far_steps(const SwMap *map, guint first, guint count, GArray *pauses)
{
    g_autoptr(GArray) path = sw_map_compute_path(map);
    double far = measure_far_step(&g_array_index(path, SwPathPoint, first), count);
    for (guint i = pauses->len; i-- > 0;) {
        if (g_array_index(path, SwPathPoint, g_array_index(pauses, guint, i)).step < far)
            g_array_remove_index(pauses, i);
    }
}

GArray *sw_find_gaps(const SwMap *map, const double *times, guint first, guint count)
{
    GArray *gaps = g_array_new(FALSE, FALSE, sizeof(guint));
    if (count < 2)
        return gaps;
    SwGapRule rule = sw_gap_rule(times, count);
    for (guint i = 1; i < count; i++) {
        guint place = first + i;
        if (times[i] - times[i - 1] > rule.shortest)
            g_array_append_val(gaps, place);
    }
    if (gaps->len > 0 && !rule.is_steady)
        keep_far_steps(map, first, count, gaps);
    return gaps;
}

/* A sensor gives scans by the clock, so a long pause is a gap. A folder of keyframes has them by
 * the distance, and pauses whenever the sensor rests: there, only a pause across which the sensor
 * also went unusually far is one. */
#include "project/gaps.h"

#include "base/sort.h"
#include "input/scans/gaps.h"

/* A far step is this many times as long as one that only a tenth of all exceed. */
#define FAR_STEPS 3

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
    sw_sort_doubles(steps, count);
    return FAR_STEPS * steps[count - 1 - count / 10];
}

static void keep_far_steps(const SwMap *map, GArray *pauses)
{
    g_autoptr(GArray) path = sw_map_compute_path(map);
    double far = measure_far_step(path);
    for (guint i = pauses->len; i-- > 0;) {
        if (step_before(&g_array_index(path, SwPathPoint, g_array_index(pauses, guint, i))) < far)
            g_array_remove_index(pauses, i);
    }
}

GArray *sw_find_gaps(const SwMap *map)
{
    g_autofree double *times = g_new0(double, map->n_scans);
    guint count = 0;
    for (guint id = 0; id < map->n_keyframes; id++) {
        const GArray *sweeps = map->keyframes[id].keyframe->sweeps;
        for (guint i = 0; i < sweeps->len; i++)
            times[count++] = g_array_index(sweeps, SwSweep, i).time;
    }
    GArray *gaps = g_array_new(FALSE, FALSE, sizeof(guint));
    if (count < 2)
        return gaps;
    SwGapRule rule = sw_gap_rule(times, count);
    for (guint at = 1; at < count; at++) {
        if (times[at] - times[at - 1] > rule.shortest)
            g_array_append_val(gaps, at);
    }
    if (gaps->len > 0 && !rule.is_steady)
        keep_far_steps(map, gaps);
    return gaps;
}

#include "input/clouds/point-times.h"

#include "input/quad.h"

#include <float.h>
#include <math.h>

/* Units lie a factor of 1000 apart; this is halfway, by ratio, from 0.1 s to the next. */
#define LONGEST_SCAN 3.0
#define LONGEST_TURN 0.25    /* seconds, of the slowest spinning sensor */
#define FULL_SCAN_POINTS 100 /* fewer may cover so little of a turn that their spread misleads */
#define FEWEST_STEPS 8       /* that a float must resolve within a scan */

typedef SwTimeSpan Span;

static Span find_span(const SwCloud *cloud)
{
    const float *times = cloud->time;
    SwQuad first = {times[0], times[0], times[0], times[0]};
    /* Two chains each, so that a comparison need not wait for the one before. */
    SwQuad low[] = {first, first}, high[] = {first, first};
    Span span = {times[0], times[0]};
    gsize i = 0;
    for (; i + 2 * SW_QUAD <= cloud->count; i += 2 * SW_QUAD) {
#pragma GCC unroll 2
        for (gsize chain = 0; chain < 2; chain++) {
            SwQuad time = sw_quad_load(times + i + chain * SW_QUAD);
            low[chain] = sw_quad_select(time < low[chain], time, low[chain]);
            high[chain] = sw_quad_select(time > high[chain], time, high[chain]);
        }
    }
    for (int lane = 0; lane < SW_QUAD; lane++)
        span = (Span){fmin(span.low, fminf(low[0][lane], low[1][lane])),
                      fmax(span.high, fmaxf(high[0][lane], high[1][lane]))};
    for (; i < cloud->count; i++)
        span = (Span){fmin(span.low, times[i]), fmax(span.high, times[i])};
    return span;
}

SwTimeSpan sw_point_times_find_span(const SwScan *scan)
{
    return scan->has_point_times && scan->cloud.count > 0 ? find_span(&scan->cloud) : (Span){0};
}

/* Seconds per unit, or 0 if the values are no times. */
static double guess_unit(const SwPointClock *clock, const SwLayout *layout, Span span)
{
    static const double units[] = {1, 1e-3, 1e-6, 1e-9};
    double spread = span.high - span.low;
    if (layout->time_is_curvature && spread <= LONGEST_SCAN)
        return 0;
    gboolean is_share_of_turn = span.low >= 0 && span.high <= 1 && spread > 0.9;
    if (is_share_of_turn && clock->period <= LONGEST_TURN)
        return clock->period;
    for (gsize i = 0; i < G_N_ELEMENTS(units); i++)
        if (spread * units[i] <= LONGEST_SCAN)
            return units[i];
    return 0;
}

/* The point time, in seconds, at which the stamp holds. */
static double find_stamp(const SwPointClock *clock, double stamp, Span seconds)
{
    double reach = 1.1 * fmax(seconds.high - seconds.low, fmin(clock->period, LONGEST_TURN));
    if (seconds.low >= -reach && seconds.high <= reach)
        return 0;
    if (clock->real_stamps && seconds.low - reach <= stamp && stamp <= seconds.high + reach)
        return stamp;
    return seconds.low;
}

void sw_point_times_resolve(SwPointClock *clock, const SwRecords *records, const SwLayout *layout)
{
    SwScan *scan = records->scan;
    SwCloud *cloud = &scan->cloud;
    if (!sw_layout_has(layout, SW_ROLE_TIME) || cloud->count == 0)
        return;

    Span stored = find_span(cloud);
    Span span = {records->time_origin + stored.low, records->time_origin + stored.high};
    double spread = stored.high - stored.low;
    double unit = clock->unit > 0 ? clock->unit : guess_unit(clock, layout, span);
    /* Values that reach far beyond the next stamp are some other quantity, or damaged. */
    scan->has_point_times = unit > 0 && spread * unit <= 2 * fmax(clock->period, LONGEST_TURN) &&
                            spread > FEWEST_STEPS * FLT_EPSILON * fabs(stored.high);
    if (!scan->has_point_times) {
        memset(cloud->time, 0, cloud->count * sizeof *cloud->time);
        return;
    }
    if (cloud->count >= FULL_SCAN_POINTS)
        clock->unit = unit;
    clock->last_start = span.low * unit;

    double stamp = find_stamp(clock, scan->time, (Span){span.low * unit, span.high * unit});
    double shift = records->time_origin * unit - stamp;
    scan->time_base = stamp;
    if (unit != 1 || shift != 0)
        for (guint i = 0; i < cloud->count; i++)
            cloud->time[i] = (float)(cloud->time[i] * unit + shift);
}

#include "input/sensors/timeline.h"

#include "input/clock.h"

#include <math.h>

/* A sensor whose clock is further from the recorder's than this was not set at all. */
#define LARGEST_CLOCK_OFFSET 120.0 /* seconds */
#define MOTOR_TOLERANCE 0.03       /* of its speed, as one packet shows it */
#define SLOWEST_MOTOR 1.0          /* turns a second */
#define LONGEST_STEP 1e9           /* seconds; keeps nanoseconds within 64 bits */

typedef struct SwTimelineEntry Entry;

/* The difference of two readings of a clock that wraps, from -period / 2 to period / 2. */
static gint64 wrap(gint64 difference, gint64 period)
{
    if (period == 0)
        return difference;
    difference %= period;
    if (difference > period / 2)
        return difference - period;
    return difference < -period / 2 ? difference + period : difference;
}

static gint64 place_first(const Entry *entry, gint64 period)
{
    if (entry->recorded < SW_SECOND && period == 0) /* the recorder has no date to offer */
        return entry->clock;
    gint64 offset = wrap(entry->clock - entry->recorded, period);
    return entry->recorded + (fabs(1e-9 * (double)offset) <= LARGEST_CLOCK_OFFSET ? offset : 0);
}

static gboolean is_repeat(const SwTimeline *self, const Entry *entry)
{
    for (guint64 i = 0; i < MIN(self->packets, SW_TIMELINE_MEMORY); i++)
        if (self->recent[i].clock == entry->clock && self->recent[i].azimuth == entry->azimuth)
            return TRUE;
    return FALSE;
}

/* The seconds from `last` to `entry` that fit their azimuths and lie nearest to `guess`. */
static double time_by_motor(const Entry *last, const Entry *entry, double guess)
{
    if (last->turn_rate < SLOWEST_MOTOR)
        return guess;
    double surplus = entry->azimuth - last->azimuth - guess * last->turn_rate;
    return guess + remainder(surplus, 1) / last->turn_rate;
}

static gboolean agree(double step, double estimate, const Entry *last)
{
    return fabs(step - estimate) <= last->duration + MOTOR_TOLERANCE * fabs(step);
}

/* Judges a step of the sensor's clock that is not the usual one, and mends it after a jump. */
static SwPacketOrder judge(const SwTimeline *self, const Entry *last, const Entry *entry,
                           gint64 *nanoseconds)
{
    double step = 1e-9 * (double)*nanoseconds;
    if (step <= 0 && is_repeat(self, entry))
        return SW_PACKET_STALE;
    /* Within a turn the motor alone bears the clock out, however the recorder buffered. */
    double turns = step * MAX(last->turn_rate, SLOWEST_MOTOR);
    if (turns > -0.9 && turns < 1 && step != 0 &&
        agree(step, time_by_motor(last, entry, step), last))
        return step > 0 ? SW_PACKET_AFTER_GAP : SW_PACKET_STALE;

    double recorded_step = 1e-9 * (double)(entry->recorded - last->recorded);
    double estimate = time_by_motor(last, entry, MAX(recorded_step, last->duration));
    if (step > 0 && agree(step, estimate, last))
        return SW_PACKET_AFTER_GAP;
    if (estimate < 1.5 * last->duration)
        estimate = last->duration;
    *nanoseconds = llround(1e9 * MIN(estimate, LONGEST_STEP));
    return SW_PACKET_AFTER_JUMP;
}

SwPacketOrder sw_timeline_advance(SwTimeline *timeline, const SwSensor *sensor,
                                  const SwPacketTiming *timing, gint64 recorded)
{
    Entry entry = {timing->clock, recorded, timing->column[0].azimuth, timing->duration,
                   timing->turn_rate};
    SwPacketOrder order = SW_PACKET_IN_STEP;
    if (timeline->packets == 0) {
        timeline->time = place_first(&entry, sensor->clock_period);
    } else {
        const Entry *last = &timeline->recent[(timeline->packets - 1) % SW_TIMELINE_MEMORY];
        gint64 step = wrap(entry.clock - last->clock, sensor->clock_period);
        if (fabs(1e-9 * (double)step - last->duration) > 0.5 * last->duration)
            order = judge(timeline, last, &entry, &step);
        if (order == SW_PACKET_STALE)
            return order;
        timeline->time = MIN(timeline->time + step, SW_MAX_NANOSECONDS);
    }
    timeline->recent[timeline->packets++ % SW_TIMELINE_MEMORY] = entry;
    return order;
}

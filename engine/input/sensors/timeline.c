#include "input/sensors/timeline.h"

#include "input/clock.h"

#include <math.h>

/* A sensor whose clock is further from the recorder's than this was not set at all. */
#define LARGEST_CLOCK_OFFSET 120.0 /* seconds */
#define MOTOR_TOLERANCE 0.03       /* of its speed, as one packet shows it */
#define SLOWEST_MOTOR 1.0          /* turns a second */
#define LONGEST_STEP 1e9           /* seconds; keeps nanoseconds within 64 bits */

#define TAI_TOLERANCE 2.0 /* seconds */

/* For times of arrival. No packet comes before it was measured, so an early one corrects the
 * timeline quickly, whereas late ones only make up for the drift of the clocks. */
#define FASTEST_CATCHING_UP 0.003 /* seconds a second */
#define FASTEST_FALLING_BACK 0.25
#define LARGEST_STEERING 0.05 /* seconds */
#define LONGEST_BACKLOG 2.0   /* seconds */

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

static gint64 place_first(SwTimeline *self, const Entry *entry, gint64 period)
{
    if (entry->recorded < SW_SECOND && period == 0) /* the recorder has no date to offer */
        return entry->clock;
    gint64 offset = wrap(entry->clock - entry->recorded, period);
    self->is_from_tai = fabs(1e-9 * (double)offset - SW_TAI_MINUS_UTC) < TAI_TOLERANCE;
    offset -= self->is_from_tai ? SW_TAI_MINUS_UTC * SW_SECOND : 0;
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

static gboolean follows_by_motor(const Entry *last, const Entry *entry)
{
    return fabs(time_by_motor(last, entry, last->duration) - last->duration) < 0.5 * last->duration;
}

/* Turns a step between two arrivals into that between their measurements. */
static SwPacketOrder steer(SwTimeline *self, const Entry *last, const Entry *entry,
                           gint64 *nanoseconds)
{
    if (*nanoseconds <= 0 && is_repeat(self, entry))
        return SW_PACKET_STALE;
    double waited = self->delay + 1e-9 * (double)*nanoseconds, step = last->duration;
    SwPacketOrder order = SW_PACKET_AFTER_GAP;
    if (waited > LONGEST_BACKLOG)
        step = MIN(waited, LONGEST_STEP);
    else if (follows_by_motor(last, entry))
        order = SW_PACKET_IN_STEP;
    else /* the latest turn that it can be from */
        step = time_by_motor(last, entry, MAX(waited, 0) - 0.25 / last->turn_rate);
    if (step < 0.5 * last->duration)
        return SW_PACKET_STALE;

    double delay = waited - step;
    self->time_late = delay > LARGEST_STEERING ? self->time_late + step : 0;
    if (delay < -LARGEST_STEERING || self->time_late > LONGEST_BACKLOG) {
        order = SW_PACKET_AFTER_JUMP;
        delay = self->time_late = 0;
    }
    double correction = CLAMP(delay, -FASTEST_FALLING_BACK * step, FASTEST_CATCHING_UP * step);
    self->delay = delay - correction;
    *nanoseconds = llround(1e9 * (step + correction));
    return order;
}

/* Of an unusual step: the motor shows the very next packet, and not the same place a turn later. */
static gboolean is_from_burst(const Entry *last, const Entry *entry, double step)
{
    double miss = fabs(step - time_by_motor(last, entry, step));
    return step >= 0 && step < LONGEST_BACKLOG && follows_by_motor(last, entry) &&
           miss > MAX(0.4 * last->duration, MOTOR_TOLERANCE * step);
}

static SwPacketOrder find_step(SwTimeline *self, const SwSensor *sensor, const Entry *entry,
                               gint64 *nanoseconds)
{
    const Entry *last = &self->recent[(self->packets - 1) % SW_TIMELINE_MEMORY];
    *nanoseconds = wrap(entry->clock - last->clock, sensor->clock_period);
    double step = 1e-9 * (double)*nanoseconds;
    if (!self->follows_motor && fabs(step - last->duration) <= 0.5 * last->duration)
        return SW_PACKET_IN_STEP;
    if (sensor->clock == SW_CLOCK_OWN_OR_HOST && is_from_burst(last, entry, step))
        self->follows_motor = TRUE;
    return self->follows_motor ? steer(self, last, entry, nanoseconds)
                               : judge(self, last, entry, nanoseconds);
}

SwPacketOrder sw_timeline_advance(SwTimeline *timeline, const SwSensor *sensor,
                                  const SwPacketTiming *timing, gint64 recorded)
{
    Entry entry = {timing->clock, recorded, timing->column[0].azimuth, timing->duration,
                   timing->turn_rate};
    SwPacketOrder order = SW_PACKET_IN_STEP;
    if (timeline->packets == 0) {
        timeline->follows_motor = sensor->clock == SW_CLOCK_HOST;
        timeline->delay = sensor->first_delay;
        timeline->time =
            place_first(timeline, &entry, sensor->clock_period) - llround(1e9 * timeline->delay);
    } else {
        gint64 step = 0;
        order = find_step(timeline, sensor, &entry, &step);
        if (order == SW_PACKET_STALE)
            return order;
        timeline->time = MIN(timeline->time + step, SW_MAX_NANOSECONDS);
    }
    timeline->recent[timeline->packets++ % SW_TIMELINE_MEMORY] = entry;
    return order;
}

/* A host stamps a sample late by any amount, but never early. So a sample was taken no later than
 * its stamp, and at least one period before the next: the promptest stamps time all the others. */
#include "input/imu/mending.h"

#include "base/i18n.h"
#include "input/imu/period.h"
#include "input/limits.h"

#include <math.h>

/* Seconds. */
#define LOOK_AHEAD 0.15
#define FIRST_LOOK 0.6
#define PATIENCE 0.5 /* of scans, after which an IMU that has fallen silent is not waited for */
#define SHORTEST_STEP 1e-6
#define LONGEST_PERIOD 0.04 /* a slower stream was picked from a faster one, at true times */

/* Periods. */
#define EVEN_STEP 0.9
#define SMALLEST_GAP 0.6
#define LONGEST_LOSS 8.5
#define DRIFT_GAIN 0.05

#define REMEMBERED_STAMPS 1024
#define COMPARED_SAMPLES 64
#define MOST_HELD 4096
#define LARGEST_VALUE 1e6

typedef struct {
    SwMeasurementSource source;
    SwMeasurementSource *raw;
    SwWarnings *warnings;
    GArray *held, *ready; /* of SwMeasurement, before and after mending */
    guint n_given;
    GArray *stamps; /* the latest, as recorded; they end with those of `held` */
    double last_time, last_heard, period;
    guint n_repeated, n_dropped, n_moved;
} Mending;

static SwMeasurement *get_held(const Mending *self, guint index)
{
    return &g_array_index(self->held, SwMeasurement, index);
}

static double get_stamp(const Mending *self, guint back)
{
    const GArray *stamps = self->stamps;
    return back < stamps->len ? g_array_index(stamps, double, stamps->len - 1 - back) : -INFINITY;
}

static gboolean is_repeat(const Mending *self, const SwMeasurement *sample)
{
    for (guint back = 0; back < MIN(self->held->len, COMPARED_SAMPLES); back++) {
        const SwMeasurement *other = get_held(self, self->held->len - 1 - back);
        if (other->time < sample->time)
            break;
        if (other->time == sample->time &&
            sw_vec3_distance(other->imu.rate, sample->imu.rate) == 0 &&
            sw_vec3_distance(other->imu.force, sample->imu.force) == 0)
            return TRUE;
    }
    return FALSE;
}

/* One stamp far ahead must not cost all the samples up to it. */
static gboolean is_last_a_stray(const Mending *self, double time)
{
    double step = self->stamps->len > 1 ? time - get_stamp(self, 1) : LOOK_AHEAD;
    return self->held->len > 0 && step >= 0 && get_stamp(self, 0) - time > 2 * step;
}

static void admit(Mending *self, const SwMeasurement *sample)
{
    if (!(fabs(sample->time) < 1e-9 * (double)SW_MAX_NANOSECONDS) ||
        !(sw_vec3_norm(sample->imu.rate) + sw_vec3_norm(sample->imu.force) < LARGEST_VALUE)) {
        self->n_dropped++;
        return;
    }
    if (is_repeat(self, sample)) {
        self->n_repeated++;
        return;
    }
    if (sample->time < get_stamp(self, 0)) {
        self->n_dropped++;
        if (!is_last_a_stray(self, sample->time))
            return;
        g_array_set_size(self->held, self->held->len - 1);
        g_array_set_size(self->stamps, self->stamps->len - 1);
    }
    g_array_append_vals(self->held, sample, 1);
    g_array_append_vals(self->stamps, &sample->time, 1);
}

/* Where samples are only lost, each step is a multiple of the shortest. One may be a long gap. */
static gboolean are_on_grid(const double *stamps, guint count, double shortest)
{
    guint gaps = 0;
    for (guint i = 1; shortest > 0 && i < count; i++) {
        double steps = (stamps[i] - stamps[i - 1]) / shortest;
        if (steps > LONGEST_LOSS ? ++gaps > 1 : fabs(remainder(steps, 1)) > 2 * (1 - EVEN_STEP))
            return FALSE;
    }
    return shortest > 0;
}

/* The period, if the held stamps need it; else 0. */
static double find_needed_period(const Mending *self)
{
    const double *stamps = (const double *)self->stamps->data;
    guint count = MIN(self->held->len + 1, self->stamps->len);
    const double *recent = stamps + self->stamps->len - count;
    double shortest = INFINITY;
    for (guint i = 1; i < count; i++)
        shortest = MIN(shortest, recent[i] - recent[i - 1]);
    if (are_on_grid(recent, count, shortest))
        return 0;
    double period = sw_imu_find_period(stamps, self->stamps->len);
    return shortest < EVEN_STEP * period && period < LONGEST_PERIOD ? period : 0;
}

/* `latest` is the latest that the sample can have been taken. */
static double follow(const Mending *self, double latest, double period)
{
    double due = self->last_time + period;
    if (latest > due + SMALLEST_GAP * period)
        return latest;
    return latest > due ? due + DRIFT_GAIN * (latest - due) : MAX(latest, due - period / 2);
}

/* Mends the held samples that are stamped up to `until`. */
static void mend(Mending *self, double until)
{
    double period = find_needed_period(self);
    guint count = self->held->len, done = 0;
    g_autofree double *latest = g_new(double, count);
    for (guint i = count; i-- > 0;)
        latest[i] = MIN(get_held(self, i)->time, i + 1 < count ? latest[i + 1] - period : INFINITY);
    for (; done < count && get_held(self, done)->time <= until; done++) {
        SwMeasurement sample = *get_held(self, done);
        double time = period > 0 ? follow(self, latest[done], period) : sample.time;
        if (time < self->last_time + SHORTEST_STEP) {
            self->n_dropped++;
            continue;
        }
        self->n_moved += fabs(time - sample.time) > (1 - EVEN_STEP) * period;
        sample.time = self->last_time = time;
        g_array_append_val(self->ready, sample);
    }
    self->period = period > 0 ? period : self->period;
    g_array_remove_range(self->held, 0, done);
    guint kept = REMEMBERED_STAMPS + self->held->len;
    if (self->stamps->len > kept)
        g_array_remove_range(self->stamps, 0, self->stamps->len - kept);
}

static gboolean has_looked_ahead(const Mending *self)
{
    double newest = get_stamp(self, 0);
    return self->held->len > 0 && newest - get_held(self, 0)->time >
                                      (isfinite(self->last_time) ? 2 * LOOK_AHEAD : FIRST_LOOK);
}

/* FALSE if nothing can be mended yet. */
static gboolean mend_more(Mending *self, double now)
{
    SwMeasurementSource *raw = self->raw;
    for (SwMeasurement sample; raw->next(raw, now, &sample);) {
        self->last_heard = now;
        admit(self, &sample);
        if (self->held->len == MOST_HELD || has_looked_ahead(self)) {
            mend(self, self->held->len == MOST_HELD ? INFINITY : get_stamp(self, 0) - LOOK_AHEAD);
            return TRUE;
        }
    }
    gboolean is_silent = now > self->last_heard && now > get_stamp(self, 0) + PATIENCE;
    if (self->held->len == 0 || (raw->is_interleaved && !raw->has_ended && !is_silent))
        return FALSE;
    mend(self, INFINITY);
    return TRUE;
}

static gboolean mending_next(SwMeasurementSource *source, double now, SwMeasurement *measurement)
{
    Mending *self = (Mending *)source;
    while (self->n_given == self->ready->len) {
        g_array_set_size(self->ready, self->n_given = 0);
        if (!mend_more(self, now))
            return FALSE;
    }
    *measurement = g_array_index(self->ready, SwMeasurement, self->n_given++);
    return TRUE;
}

static void mending_report(SwMeasurementSource *source)
{
    const Mending *self = (const Mending *)source;
    if (self->raw->report)
        self->raw->report(self->raw);
    if (self->n_repeated > 0)
        sw_note(self->warnings, source->label,
                ngettext("%u repeated sample is left out", "%u repeated samples are left out",
                         self->n_repeated),
                self->n_repeated);
    if (self->n_moved > 0)
        sw_note(self->warnings, source->label,
                ngettext("%u uneven stamp is moved to the IMU’s steady rate of %.0f Hz",
                         "%u uneven stamps are moved to the IMU’s steady rate of %.0f Hz",
                         self->n_moved),
                self->n_moved, 1 / self->period);
    if (self->n_dropped > 0)
        sw_warn(self->warnings, source->label,
                ngettext("%u sample is left out, because it is out of order or not finite",
                         "%u samples are left out, because they are out of order or not finite",
                         self->n_dropped),
                self->n_dropped);
}

static void mending_free(SwMeasurementSource *source)
{
    Mending *self = (Mending *)source;
    self->raw->free(self->raw);
    g_array_unref(self->held);
    g_array_unref(self->ready);
    g_array_unref(self->stamps);
    g_free(self);
}

SwMeasurementSource *sw_imu_mending_new(SwMeasurementSource *raw, SwWarnings *warnings)
{
    Mending *self = g_new(Mending, 1);
    *self = (Mending){*raw,
                      raw,
                      warnings,
                      g_array_new(FALSE, FALSE, sizeof(SwMeasurement)),
                      g_array_new(FALSE, FALSE, sizeof(SwMeasurement)),
                      .stamps = g_array_new(FALSE, FALSE, sizeof(double)),
                      .last_time = -INFINITY};
    self->source.next = mending_next;
    self->source.hear = NULL;
    self->source.report = mending_report;
    self->source.free = mending_free;
    return &self->source;
}

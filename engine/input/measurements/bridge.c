#include "input/measurements/bridge.h"

#include "base/i18n.h"
#include "input/clock.h"
#include "input/limits.h"

#include <math.h>

/* All in seconds. A lag is the time from a stamp until its message is recorded. */
#define LARGEST_SKEW 1.5 /* of two lags: the second that tracking finds, and a cloud's delay */
#define TAI_TOLERANCE 0.5
#define SMALLEST_JUMP 0.25
#define LAG_TOLERANCE 0.12
#define HOLDING_TIME 0.5 /* in which a stamp proves to be a stray, or the LiDAR jumps too */
#define LAG_MEMORY 10.0

#define MOST_HELD 4096

struct SwBridge {
    const char *label;
    SwWarnings *warnings;
    gboolean is_built_in, has_begun, shares_clock;
    SwLidarClock lidar;
    double first_scan, least_lidar_lag;

    double offset; /* from a stamp to the timeline */
    SwArrival last;
    double lidar_offset; /* the LiDAR's own, when ours was set */
    double lidar_lag;    /* at the last arrival */
    double least_lags[2], lags_since;

    GArray *held;   /* of SwArrival: the first ones, or those since a jump */
    GArray *placed; /* of SwMeasurement */
    guint n_taken;
};

static double get_lidar_lag(const SwBridge *self)
{
    return self->lidar.recorded - self->lidar.time;
}

static double get_lidar_offset(const SwBridge *self)
{
    return self->lidar.time - self->lidar.stamp;
}

static double get_least_lag(const SwBridge *self)
{
    return MIN(self->least_lags[0], self->least_lags[1]);
}

static const SwArrival *get_held(const SwBridge *self, guint index)
{
    return &g_array_index(self->held, SwArrival, index);
}

SwBridge *sw_bridge_new(SwLidarClock first, gboolean is_built_in, const char *label,
                        SwWarnings *warnings)
{
    SwBridge *self = g_new(SwBridge, 1);
    *self = (SwBridge){label,
                       warnings,
                       is_built_in,
                       .lidar = first,
                       .first_scan = first.time,
                       .least_lidar_lag = first.recorded - first.time,
                       .held = g_array_new(FALSE, FALSE, sizeof(SwArrival)),
                       .placed = g_array_new(FALSE, FALSE, sizeof(SwMeasurement))};
    return self;
}

void sw_bridge_free(SwBridge *bridge)
{
    g_array_unref(bridge->held);
    g_array_unref(bridge->placed);
    g_free(bridge);
}

/* So many wait only where there are no scans for minutes, and then just the two ends are of use. */
static void put(SwBridge *self, SwMeasurement measurement, double time)
{
    if (self->placed->len - self->n_taken == SW_MAX_WAITING_MEASUREMENTS)
        g_array_remove_range(self->placed, self->n_taken + SW_MAX_WAITING_MEASUREMENTS / 4,
                             SW_MAX_WAITING_MEASUREMENTS / 2);
    measurement.time = time;
    g_array_append_val(self->placed, measurement);
}

gboolean sw_bridge_take(SwBridge *bridge, SwMeasurement *measurement)
{
    if (bridge->n_taken > bridge->placed->len / 2) {
        g_array_remove_range(bridge->placed, 0, bridge->n_taken);
        bridge->n_taken = 0;
    }
    if (bridge->n_taken == bridge->placed->len)
        return FALSE;
    *measurement = g_array_index(bridge->placed, SwMeasurement, bridge->n_taken++);
    return TRUE;
}

/* On the LiDAR's own clock, every wrap and jump that its timeline has mended is mended here too. */
static double place_by_lidar(const SwBridge *self, const SwArrival *arrival)
{
    double step = arrival->stamp - self->lidar.stamp;
    double recorded_step = arrival->recorded - self->lidar.recorded;
    if (self->lidar.period > 0)
        step = recorded_step + remainder(step - recorded_step, self->lidar.period);
    return MIN(fabs(step), fabs(step - recorded_step)) < LARGEST_SKEW ? self->lidar.time + step
                                                                      : NAN;
}

static void place(SwBridge *self, const SwArrival *arrival)
{
    put(self, arrival->measurement, arrival->stamp + self->offset);
    if (arrival->stamp < self->last.stamp)
        return;
    if (arrival->stamp > self->lags_since + LAG_MEMORY) {
        self->least_lags[1] = self->least_lags[0];
        self->least_lags[0] = INFINITY;
        self->lags_since = arrival->stamp;
    }
    self->least_lags[0] = MIN(self->least_lags[0], arrival->recorded - arrival->stamp);
    self->lidar_lag = get_lidar_lag(self);
    self->last = *arrival;
}

/* A converter may record at any times that it likes, so stamps that start together count too. */
static double find_first_offset(const SwBridge *self, double lag)
{
    double offset = lag - self->least_lidar_lag;
    if (fabs(offset) <= LARGEST_SKEW ||
        fabs(get_held(self, 0)->stamp - self->first_scan) <= LARGEST_SKEW)
        return 0;
    if (fabs(offset - get_lidar_offset(self)) <= LARGEST_SKEW)
        return get_lidar_offset(self);
    if (fabs(fabs(offset) - SW_TAI_MINUS_UTC) < TAI_TOLERANCE)
        offset = copysign(SW_TAI_MINUS_UTC, offset);
    sw_note(self->warnings, self->label,
            _("its clock is %.1f s from that of the scans; the two are matched by the times at "
              "which they were recorded"),
            fabs(offset));
    return offset;
}

/* The device keeps its lag behind the LiDAR. Where the two have jumped alike, that is exact. */
static double find_next_offset(const SwBridge *self, double lag)
{
    double lidar_change = get_lidar_lag(self) - self->lidar_lag;
    double offset = self->offset + lag - get_least_lag(self) -
                    (fabs(lidar_change) > LAG_TOLERANCE ? lidar_change : 0);
    double with_lidar = self->offset + get_lidar_offset(self) - self->lidar_offset;
    if (fabs(offset - with_lidar) < LAG_TOLERANCE)
        return with_lidar;
    if (fabs(offset - self->offset) < LAG_TOLERANCE)
        return self->offset;
    sw_warn(self->warnings, self->label,
            _("the sensor's clock jumps %.1f s into the recording; times go on without the jump"),
            self->last.stamp + self->offset - self->first_scan);
    return offset;
}

void sw_bridge_finish(SwBridge *bridge)
{
    SwBridge *self = bridge;
    if (self->held->len == 0)
        return;
    double lag = INFINITY;
    for (guint i = 0; i < self->held->len; i++)
        lag = MIN(lag, get_held(self, i)->recorded - get_held(self, i)->stamp);
    self->offset = self->has_begun ? find_next_offset(self, lag) : find_first_offset(self, lag);
    self->lidar_offset = get_lidar_offset(self);
    self->has_begun = TRUE;
    self->last = *get_held(self, 0);
    self->lags_since = self->last.stamp;
    self->least_lags[0] = self->least_lags[1] = lag;
    for (guint i = 0; i < self->held->len; i++)
        place(self, get_held(self, i));
    g_array_set_size(self->held, 0);
}

void sw_bridge_follow(SwBridge *bridge, const SwLidarClock *lidar)
{
    bridge->lidar = *lidar;
    bridge->least_lidar_lag = MIN(bridge->least_lidar_lag, get_lidar_lag(bridge));
    if (bridge->held->len > 0 && lidar->recorded > get_held(bridge, 0)->recorded + HOLDING_TIME)
        sw_bridge_finish(bridge);
}

/* A long step is a gap unless it puts the stamp ahead of the recorder. */
static gboolean is_in_step(const SwArrival *last, double least_lag, const SwArrival *next)
{
    double step = next->stamp - last->stamp;
    return fabs(step) <= SMALLEST_JUMP ||
           (step > 0 && next->recorded - next->stamp > least_lag - SMALLEST_JUMP);
}

static gboolean carries_on(const SwBridge *self, const SwArrival *arrival)
{
    if (self->held->len == 0)
        return is_in_step(&self->last, get_least_lag(self), arrival);
    return arrival->stamp > self->last.stamp &&
           fabs(arrival->recorded - arrival->stamp - get_least_lag(self)) < SMALLEST_JUMP;
}

static gboolean joins_held(const SwBridge *self, const SwArrival *arrival)
{
    const SwArrival *last = get_held(self, self->held->len - 1);
    return is_in_step(last, last->recorded - last->stamp, arrival);
}

static void give_up_held(SwBridge *self)
{
    for (guint i = 0; i < self->held->len; i++)
        put(self, get_held(self, i)->measurement, NAN);
    g_array_set_size(self->held, 0);
}

void sw_bridge_add(SwBridge *bridge, SwArrival arrival)
{
    SwBridge *self = bridge;
    if (self->is_built_in && !self->has_begun && !isnan(place_by_lidar(self, &arrival))) {
        self->has_begun = self->shares_clock = TRUE;
        give_up_held(self);
    }
    if (self->shares_clock) {
        put(self, arrival.measurement, place_by_lidar(self, &arrival));
    } else if (self->has_begun && carries_on(self, &arrival)) {
        give_up_held(self);
        place(self, &arrival);
    } else {
        if (self->held->len > 0 && !joins_held(self, &arrival))
            give_up_held(self);
        g_array_append_val(self->held, arrival);
        if (self->held->len == MOST_HELD || arrival.stamp > get_held(self, 0)->stamp + HOLDING_TIME)
            sw_bridge_finish(self);
    }
}

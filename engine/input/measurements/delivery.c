#include "input/measurements/delivery.h"

#include "base/i18n.h"

typedef struct {
    SwMeasurementSource *source;
    SwMeasurement latest;
    gboolean has_any, is_waiting; /* `latest` is set; it has not been handed on */
    gboolean has_delivered;
} Lane;

static guint count_lanes(const SwDelivery *self)
{
    return self->lanes ? self->lanes->len : 0;
}

void sw_delivery_add(SwDelivery *delivery, SwMeasurementSource *source)
{
    if (!delivery->lanes)
        delivery->lanes = g_array_new(FALSE, FALSE, sizeof(Lane));
    Lane lane = {source};
    g_array_append_val(delivery->lanes, lane);
    delivery->is_interleaved |= source->is_interleaved;
}

/* Moves on to the next measurement, unless that is later than `until`. */
static gboolean advance(Lane *lane, double now, double until)
{
    if (!lane->is_waiting && !lane->source->next(lane->source, now, &lane->latest))
        return FALSE;
    lane->has_any = TRUE;
    lane->is_waiting = lane->latest.time > until;
    return !lane->is_waiting;
}

void sw_delivery_pass(SwDelivery *delivery, double time)
{
    for (guint i = 0; i < count_lanes(delivery); i++)
        while (advance(&g_array_index(delivery->lanes, Lane, i), time, time - SW_IMU_MARGIN))
            continue;
}

gboolean sw_delivery_attach(SwDelivery *delivery, SwScan *scan, double now)
{
    gboolean is_whole = TRUE;
    if (!delivery->has_begun)
        delivery->first_scan = scan->time;
    delivery->has_begun = TRUE;
    delivery->last_scan = scan->time;
    for (guint i = 0; i < count_lanes(delivery); i++) {
        Lane *lane = &g_array_index(delivery->lanes, Lane, i);
        while (advance(lane, now, scan->time + SW_DELIVERY_REACH)) {
            SwMeasurement measurement = lane->latest;
            if (measurement.time < delivery->first_scan - SW_IMU_MARGIN)
                continue;
            measurement.time -= scan->time;
            sw_measurements_add(&scan->measurements, measurement);
            lane->has_delivered = TRUE;
        }
        is_whole &= lane->is_waiting || !lane->source->is_interleaved;
    }
    return is_whole;
}

static void warn_of_no_overlap(const SwDelivery *self, const Lane *lane, SwWarnings *warnings)
{
    const char *label = lane->source->label;
    if (!lane->has_any)
        sw_warn(warnings, label, _("is not used, because it has no samples"));
    else
        sw_warn(warnings, label,
                _("is not used, because its times do not overlap those of the scans: these run "
                  "from %.1f to %.1f s, and it has a sample at %.1f s. It is on another clock, or "
                  "of another recording"),
                self->first_scan, self->last_scan, lane->latest.time);
}

void sw_delivery_report(const SwDelivery *delivery, SwWarnings *warnings)
{
    for (guint i = 0; delivery->has_begun && i < count_lanes(delivery); i++) {
        const Lane *lane = &g_array_index(delivery->lanes, Lane, i);
        if (lane->source->report)
            lane->source->report(lane->source);
        if (!lane->has_delivered)
            warn_of_no_overlap(delivery, lane, warnings);
    }
}

void sw_delivery_clear(SwDelivery *delivery)
{
    for (guint i = 0; i < count_lanes(delivery); i++) {
        SwMeasurementSource *source = g_array_index(delivery->lanes, Lane, i).source;
        source->free(source);
    }
    g_clear_pointer(&delivery->lanes, g_array_unref);
}

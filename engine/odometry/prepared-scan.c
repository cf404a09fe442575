#include "odometry/prepared-scan.h"

SwPreparedScan *sw_prepared_scan_new(void)
{
    return g_new0(SwPreparedScan, 1);
}

void sw_prepared_scan_clear(SwPreparedScan *prepared)
{
    for (int i = 0; i < SW_PREPARED_CLOUDS; i++)
        sw_cloud_clear(&prepared->clouds[i]);
    sw_prepared_scan_set_measurements(prepared, NULL);
}

void sw_prepared_scan_free(SwPreparedScan *prepared)
{
    if (prepared)
        sw_prepared_scan_clear(prepared);
    g_free(prepared);
}

void sw_prepared_scan_copy(SwPreparedScan *copy, const SwPreparedScan *prepared)
{
    sw_prepared_scan_set_measurements(copy, prepared->measurements);
    memcpy(copy, prepared, G_STRUCT_OFFSET(SwPreparedScan, clouds));
    for (int i = 0; i < SW_PREPARED_CLOUDS; i++)
        sw_cloud_copy(&copy->clouds[i], &prepared->clouds[i]);
}

void sw_prepared_scan_set_measurements(SwPreparedScan *prepared, GArray *measurements)
{
    G_GNUC_UNUSED g_autoptr(GArray) old = prepared->measurements;
    prepared->measurements = measurements ? g_array_ref(measurements) : NULL;
}

void sw_prepared_scan_reverse(SwPreparedScan *prepared)
{
    double begin = prepared->begin;
    prepared->time = -prepared->time;
    prepared->begin = -prepared->end;
    prepared->end = -begin;
    for (SwCloud *cloud = prepared->clouds; cloud < prepared->clouds + SW_PREPARED_CLOUDS; cloud++)
        for (guint i = 0; i < cloud->count; i++)
            cloud->time[i] = -cloud->time[i];

    g_autoptr(GArray) forward = g_steal_pointer(&prepared->measurements);
    for (guint i = forward ? forward->len : 0; i > 0; i--) {
        SwMeasurement measurement = g_array_index(forward, SwMeasurement, i - 1);
        measurement.time = -measurement.time;
        sw_measurements_add(&prepared->measurements, measurement);
    }
}

SwSweep sw_scan_steady_sweep(const SwPreparedScan *scan, SwKnot from, SwKnot to)
{
    return (SwSweep){scan->index,
                     scan->time,
                     .begin = scan->begin,
                     .end = scan->end,
                     .n_knots = sw_scan_is_rigid(scan) ? 1 : 2,
                     .knots = {sw_knot_at(from, to, scan->time + scan->begin).map_from_sensor,
                               sw_knot_at(from, to, scan->time + scan->end).map_from_sensor}};
}

gboolean sw_scan_get_given(const SwPreparedScan *scan, SwSweep *sweep)
{
    *sweep = (SwSweep){scan->index, scan->time, .begin = scan->begin, .end = scan->end,
                       .n_knots = sw_scan_is_rigid(scan) ? 1 : SW_SWEEP_MAX_KNOTS};
    double interval = (scan->end - scan->begin) / (SW_SWEEP_MAX_KNOTS - 1);
    for (int i = 0; i < sweep->n_knots; i++)
        if (!sw_measurements_get_pose(scan->measurements, scan->begin + i * interval,
                                      &sweep->knots[i]))
            return FALSE;
    return TRUE;
}

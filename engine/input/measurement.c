#include "input/measurement.h"

void sw_measurements_add(GArray **measurements, SwMeasurement measurement)
{
    if (!*measurements)
        *measurements = g_array_new(FALSE, FALSE, sizeof(SwMeasurement));
    guint at = (*measurements)->len;
    while (at > 0 && g_array_index(*measurements, SwMeasurement, at - 1).time > measurement.time)
        at--;
    g_array_insert_val(*measurements, at, measurement);
}

gboolean sw_measurements_get_pose(const GArray *measurements, double time,
                                  SwPose *given_from_sensor)
{
    const SwMeasurement *before = NULL;
    for (guint i = 0; measurements && i < measurements->len; i++) {
        const SwMeasurement *next = &g_array_index(measurements, SwMeasurement, i);
        if (next->kind != SW_MEASUREMENT_POSE)
            continue;
        *given_from_sensor = next->given_from_sensor;
        if (next->time > time && before)
            *given_from_sensor =
                sw_pose_interpolate(before->given_from_sensor, next->given_from_sensor,
                                    (time - before->time) / (next->time - before->time));
        if (next->time >= time)
            return TRUE;
        before = next;
    }
    return before != NULL;
}

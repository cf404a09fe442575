#include "input/sensors/sensor.h"

#include "input/clock.h"

#include <time.h>

#define FULL_TURN 36000
#define LONGEST_STEP (2.0 / 360) /* turns; more is the edge of a restricted field of view */

double sw_sensor_measure_interval(const SwSensorClues *clues, gint64 (*read_clock)(SwBytes))
{
    g_autofree double *times = g_new0(double, clues->count);
    guint count = 1;
    for (guint i = 1; i < clues->count; i++) {
        times[count] =
            1e-9 * (double)(read_clock(clues->payloads[i]) - read_clock(clues->payloads[0]));
        count += times[count] != times[count - 1]; /* a capture may hold every packet twice */
    }
    return sw_median_step(times, count);
}

void sw_timing_set_columns(SwPacketTiming *timing, const guint *azimuths, guint columns,
                           double column_time)
{
    timing->columns = columns;
    timing->duration = columns * column_time;
    for (guint i = 0; i < columns; i++) {
        timing->column[i].azimuth = (azimuths[i] % FULL_TURN) * (1.0 / FULL_TURN);
        timing->column[i].time = i * column_time;
    }
}

double sw_timing_measure_turn_rate(const SwPacketTiming *timing, double otherwise)
{
    double turns = 0, seconds = 0;
    for (guint i = 1; i < timing->columns; i++) {
        double step = timing->column[i].azimuth - timing->column[i - 1].azimuth;
        step += step < 0;
        if (step <= LONGEST_STEP) {
            turns += step;
            seconds += timing->column[i].time - timing->column[i - 1].time;
        }
    }
    return seconds > 0 ? turns / seconds : otherwise;
}

guint64 sw_sensor_read_date(int year, SwBytes rest)
{
    struct tm date = {.tm_year = year - 1900};
    date.tm_mon = sw_bytes_u8(&rest) - 1;
    date.tm_mday = sw_bytes_u8(&rest);
    date.tm_hour = sw_bytes_u8(&rest);
    date.tm_min = sw_bytes_u8(&rest);
    date.tm_sec = sw_bytes_u8(&rest);
    time_t seconds = timegm(&date);
    return (guint64)MAX(seconds, 0);
}

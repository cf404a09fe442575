#include "input/sensors/assembler.h"

#include "input/clock.h"

#include <math.h>

/* These end a scan when the motor stands still. The slowest turn takes 0.2 s and 4,340 columns. */
#define LONGEST_SCAN 0.5 /* seconds */
#define MOST_COLUMNS 20000

SwPacketOrder sw_assembler_load(SwAssembler *assembler, SwBytes payload, gint64 recorded)
{
    SwPacketTiming *timing = &assembler->timing;
    assembler->sensor->load(assembler->sensor, payload, timing);
    if (timing->columns == 0)
        return SW_PACKET_STALE;
    if (assembler->timeline.packets == 0 && !assembler->sensor->has_frames)
        assembler->start_azimuth = timing->column[0].azimuth;
    SwPacketOrder order =
        sw_timeline_advance(&assembler->timeline, assembler->sensor, timing, recorded);
    assembler->next_column = order == SW_PACKET_STALE ? timing->columns : 0;
    return order;
}

SwLidarClock sw_assembler_get_clock(const SwAssembler *assembler, gint64 recorded)
{
    return (SwLidarClock){sw_nanoseconds_to_seconds(assembler->timing.clock),
                          sw_nanoseconds_to_seconds(recorded),
                          sw_nanoseconds_to_seconds(assembler->timeline.time),
                          sw_nanoseconds_to_seconds(assembler->sensor->clock_period)};
}

/* A column that lies far behind where the motor should have got to is in a later turn. This also
 * holds across lost packets and the dark part of a restricted field of view. */
static gboolean is_in_later_turn(const SwAssembler *self, double phase, double time)
{
    if (self->sensor->scan_period > 0)
        return time > self->sensor->scan_period - 0.5 * self->timing.duration ||
               self->scan_columns >= MOST_COLUMNS;
    double expected = self->last_phase + (time - self->last_time) * self->timing.turn_rate;
    return expected - phase > 0.5 || time > LONGEST_SCAN || self->scan_columns >= MOST_COLUMNS;
}

gboolean sw_assembler_fill(SwAssembler *assembler, SwScan *scan)
{
    SwAssembler *self = assembler;
    for (; self->next_column < self->timing.columns; self->next_column++) {
        double offset = self->timing.column[self->next_column].time;
        double phase = self->timing.column[self->next_column].azimuth - self->start_azimuth;
        phase += phase < 0;
        gboolean is_first = !self->is_scan_open;
        if (is_first) {
            self->is_scan_open = scan->has_point_times = scan->has_rings = TRUE;
            self->scan_start = self->timeline.time + llround(1e9 * offset);
            self->scan_columns = 0;
            scan->time = sw_nanoseconds_to_seconds(self->scan_start);
        }
        double time =
            is_first ? 0 : 1e-9 * (double)(self->timeline.time - self->scan_start) + offset;
        if (!is_first && time > 0 && is_in_later_turn(self, phase, time))
            return sw_assembler_finish(self);
        self->sensor->decode(self->sensor, self->next_column, (float)time, &scan->cloud);
        self->scan_columns++;
        scan->dropped_points += self->sensor->noise;
        self->sensor->noise = 0;
        self->last_phase = phase;
        self->last_time = time;
    }
    return FALSE;
}

gboolean sw_assembler_finish(SwAssembler *assembler)
{
    gboolean was_open = assembler->is_scan_open;
    assembler->is_scan_open = FALSE;
    return was_open;
}

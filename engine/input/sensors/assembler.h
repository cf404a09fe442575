/* Gathers a sensor's packets into scans of one turn, or one period, each. Unless the sensor has
 * frames of its own, turns are counted from the azimuth at which the recording starts, so that the
 * first scan is a whole one. */
#pragma once

#include "input/measurements/measurement-source.h"
#include "input/scan.h"
#include "input/sensors/timeline.h"

/* Zero-filled is ready, once `sensor` is set. The rest is private. */
typedef struct {
    SwSensor *sensor; /* borrowed */
    SwTimeline timeline;
    SwPacketTiming timing; /* of the current packet */
    guint next_column;

    gboolean is_scan_open;
    gint64 scan_start; /* nanoseconds since 1970 */
    guint scan_columns;
    double start_azimuth; /* turns */
    double last_phase;    /* turns from `start_azimuth` to the last column */
    double last_time;     /* seconds from `scan_start` to the last column */
} SwAssembler;

/* Hands over a packet, whose bytes must last until sw_assembler_fill() has returned FALSE. */
SwPacketOrder sw_assembler_load(SwAssembler *assembler, SwBytes payload, gint64 recorded);

/* Of the packet that was just loaded, unless that was stale. */
SwLidarClock sw_assembler_get_clock(const SwAssembler *assembler, gint64 recorded);

/* Adds to `scan`. TRUE if that is complete; FALSE if the next packet is needed. */
gboolean sw_assembler_fill(SwAssembler *assembler, SwScan *scan);

/* At the end of the packets: TRUE if the scan being filled has begun, and is now complete. */
gboolean sw_assembler_finish(SwAssembler *assembler);

/* A driver may overwrite a packet's clock with the time at which the host got it. Such times are
 * late by any amount, and come in bursts. This tells them from a sensor's own clock. */
#pragma once

#include "input/sensors/sensor.h"

typedef struct {
    gint64 (*read_clock)(SwBytes payload);  /* nanoseconds */
    guint (*read_azimuth)(SwBytes payload); /* of its first column, in hundredths of a degree */
} SwPacketFields;

typedef struct {
    double interval; /* seconds from one packet to the next; 0 if the packets do not show it */
    gboolean is_rough;
} SwPacketPace;

SwPacketPace sw_arrivals_measure_pace(const SwSensorClues *clues, SwPacketFields fields);

/* The seconds by which the first packet came later than the promptest, if each takes `duration`. */
double sw_arrivals_find_first_delay(const SwSensorClues *clues, SwPacketFields fields,
                                    double duration);

/* What a RoboSense says about itself in its device packet (DIFOP). Each function takes an empty
 * packet too, for a recording that has none. */
#pragma once

#include "input/sensors/beams.h"
#include "input/sensors/robosense-models.h"

#define SW_ROBOSENSE_PACKET_SIZE 1248

gboolean sw_robosense_device_recognise(SwBytes payload);

/* How many of the first 32 lasers have an elevation; one or two may be level. */
guint sw_robosense_device_count_angles(SwBytes device);

/* FALSE if they are not all there. */
gboolean sw_robosense_device_read_angles(SwBytes device, const SwRoboSenseModel *model,
                                         SwCalibration *calibration);

/* Turns a second, as set; 0 if unknown. */
double sw_robosense_device_get_turn_rate(SwBytes device);

/* Old firmware says so whatever it sends. */
gboolean sw_robosense_device_says_dual(SwBytes device);

/* Whether an RS-16 or RS-32 has the first firmware, which counts centimetres. */
gboolean sw_robosense_device_counts_centimetres(SwBytes device);

/* Whether a Bpearl turns anticlockwise. Its azimuths grow all the same. */
gboolean sw_robosense_device_is_reversed(SwBytes device);

/* How an Airy is set to be mounted, which decides when its lasers fire. */
guint sw_robosense_device_get_mounting(SwBytes device);

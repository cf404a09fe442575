/* A unit's own calibration: Velodyne's XML, the ROS driver's YAML, or a CSV of angles as Hesai and
 * RoboSense supply. */
#pragma once

#include "input/sensors/beams.h"
#include "input/sensors/sensor.h"

/* Tells the format by the content. Fails unless every laser from the first to the last is there.
 * `path` is for the message. */
gboolean sw_calibration_parse(SwBytes text, const char *path, SwCalibration *calibration,
                              GError **error);

/* `calibration` comes with the count of lasers, and with their nominal angles if `is_known`. They
 * are replaced from the file that the user gave, or else from one beside the recording that fits.
 * Fails if the given file does not suit, or if the angles stay unknown. */
gboolean sw_calibration_find(SwCalibration *calibration, gboolean is_known, const char *model,
                             const SwSensorClues *clues, GError **error);

/* Replaces them from a text that the recording holds. FALSE, with no change, if it does not fit. */
gboolean sw_calibration_adopt(SwCalibration *calibration, gboolean is_known, SwBytes text);

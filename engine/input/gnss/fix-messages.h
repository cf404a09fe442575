/* The fixes among the messages of a bag or capture: sensor_msgs/NavSatFix, nmea_msgs/Sentence and
 * a Velodyne's position packets. */
#pragma once

#include "input/gnss/gnss.h"

/* Goes through the whole recording once more, and adds a SwGnssTrack for each channel that has
 * any. */
gboolean sw_fix_messages_read(const SwSource *scans, const SwGnssRequest *request,
                              GPtrArray *tracks, GError **error);

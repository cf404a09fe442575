/* ROS messages that hold a whole scan: PointCloud2 and Livox's CustomMsg. */
#pragma once

#include "input/clouds/point-times.h"
#include "input/containers/container.h"

typedef struct {
    gint64 stamp; /* of its header, in nanoseconds */
    SwLayout layout;
    SwBytes data; /* holds every point that the rest describes */
    gsize rows, columns, row_size;
    double time_unit; /* seconds, where the type fixes it; else 0 */
} SwCloudMessage;

gboolean sw_channel_has_clouds(const SwChannel *channel);

/* Gives NULL, or why the message cannot be used, translated. `cloud` points into the message. */
const char *sw_cloud_message_parse(const SwMessage *message, SwCloudMessage *cloud);

/* Fills an empty scan, stamped as the message's header is. */
void sw_cloud_message_read(const SwCloudMessage *cloud, SwPointClock *clock, SwScan *scan);

/* ROS messages that hold points: PointCloud2 and Livox's CustomMsg. */
#pragma once

#include "input/clouds/point-times.h"
#include "input/containers/container.h"
#include "input/limits.h"

typedef struct {
    gint64 stamp; /* of its header, in nanoseconds */
    char frame[SW_MAX_NAME_BYTES];
    guint unit; /* the number by which Livox's driver tells its sensors apart; else 0 */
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

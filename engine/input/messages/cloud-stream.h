/* The cloud messages of a bag that are read as one stream: one sensor's, or a rig's. */
#pragma once

#include "input/messages/cloud-messages.h"
#include "input/messages/cloud-stamps.h"

/* Sensors that share a topic are told apart by their frames, or by a Livox's number. */
typedef struct {
    const SwChannel *channel;
    gboolean is_whole_topic; /* whatever the frame and unit */
    char frame[SW_MAX_NAME_BYTES];
    guint unit;
    SwPose stream_from_frame; /* used only in a rig */
    SwPointClock clock;       /* its stamps are real if the messages' own rise */
    SwCloudStamps stamps;
} SwCloudSensor;

/* A plain value, which reading changes: a copy starts again from where the original stands. */
typedef struct {
    SwCloudSensor sensors[SW_MAX_SENSORS];
    guint count;
    char frame[SW_MAX_NAME_BYTES]; /* that of its scans */
    SwSensorRig rig;
    double elevation; /* degrees by which the beams of each of several sensors are raised */
} SwCloudStream;

gboolean sw_cloud_stream_has_channel(const SwCloudStream *stream, const SwChannel *channel);

/* The sensor that made the cloud, or NULL if that is none of the stream's. */
SwCloudSensor *sw_cloud_stream_find(SwCloudStream *stream, const SwChannel *channel,
                                    const SwCloudMessage *cloud);

/* Fills an empty scan, in the stream's frame and on the sensor's steady timeline. Its stamp may be
 * earlier than the last. A repeated cloud is stale, and is not read. */
SwPacketOrder sw_cloud_stream_read(SwCloudStream *stream, SwCloudSensor *sensor,
                                   const SwCloudMessage *cloud, gint64 recorded, SwScan *scan);

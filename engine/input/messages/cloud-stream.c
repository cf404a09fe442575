#include "input/messages/cloud-stream.h"

#include "base/random.h"
#include "input/clock.h"
#include "input/elevation.h"

#define DIGESTED_BYTES 64

gboolean sw_cloud_stream_has_channel(const SwCloudStream *stream, const SwChannel *channel)
{
    for (guint i = 0; i < stream->count; i++)
        if (stream->sensors[i].channel == channel)
            return TRUE;
    return FALSE;
}

/* A driver that has nothing to send may not fill in the frame either. */
SwCloudSensor *sw_cloud_stream_find(SwCloudStream *stream, const SwChannel *channel,
                                    const SwCloudMessage *cloud)
{
    gboolean is_blank = cloud->rows == 0 && !*cloud->frame;
    for (SwCloudSensor *sensor = stream->sensors; sensor < stream->sensors + stream->count;
         sensor++)
        if (sensor->channel == channel &&
            (sensor->is_whole_topic || is_blank ||
             (sensor->unit == cloud->unit && g_str_equal(sensor->frame, cloud->frame))))
            return sensor;
    return NULL;
}

/* Bytes from all over the data, since much of a cloud may be the same blank points. */
static guint64 digest(SwBytes data)
{
    guint64 sum = data.size;
    for (guint32 k = 0; data.size > 0 && k < DIGESTED_BYTES; k++)
        sum = sum * 131 + data.data[sw_scatter(k, (guint)data.size)];
    return sum;
}

static void move_into_rig(const SwCloudStream *stream, const SwCloudSensor *sensor, SwCloud *cloud)
{
    if (stream->elevation != 0)
        sw_cloud_raise_beams(cloud, stream->elevation);
    const SwMat3 rotation = sw_quat_to_mat3(sensor->stream_from_frame.rotation);
    const SwVec3 origin = sensor->stream_from_frame.translation;
    const guint number = (guint)(sensor - stream->sensors);
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 turned = sw_mat3_apply(rotation, sw_cloud_position(cloud, i));
        sw_cloud_set_position(cloud, i, sw_vec3_add(turned, origin));
        cloud->ring[i] = sw_ring_of_sensor(number, cloud->ring[i]);
    }
}

SwPacketOrder sw_cloud_stream_read(SwCloudStream *stream, SwCloudSensor *sensor,
                                   const SwCloudMessage *cloud, gint64 recorded, SwScan *scan)
{
    const SwCloudArrival arrival = {cloud->stamp, recorded, digest(cloud->data)};
    gint64 time = 0;
    SwPacketOrder order = sw_cloud_stamps_advance(&sensor->stamps, &sensor->clock, arrival, &time);
    if (order == SW_PACKET_STALE)
        return order;
    sw_cloud_message_read(cloud, &sensor->clock, scan);
    scan->time = sw_nanoseconds_to_seconds(time);
    scan->rig = stream->rig;
    if (stream->count > 1)
        move_into_rig(stream, sensor, &scan->cloud);
    return order;
}

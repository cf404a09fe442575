#include "input/streams/probes.h"

#include "input/streams/frame-names.h"

#define MOST_POINTS 20000000
#define MOST_MESSAGES 100000
#define VIEW_TIME 0.19 /* seconds, in which any sensor has looked all round */

/* Two sensors do not measure the same spot to within this, in metres, but by rare chance. */
#define SAME_POINT 0.002
#define COMPARED_TIME 0.35
#define COMPARED_SHARE 4 /* one voxel in so many */

typedef struct {
    SwFeed *feed;
    SwCloudStream *stream;
    SwScan scan;
    guint64 points, messages;
} Probe;

static Probe start_probe(const SwBag *bag, SwCloudStream *stream)
{
    return (Probe){sw_feed_open(bag->paths, bag->channels, NULL, NULL, NULL), stream};
}

static void probe_clear(Probe *self)
{
    sw_feed_free(self->feed);
    sw_scan_clear(&self->scan);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Probe, probe_clear)

/* Gives the sensor of the next cloud, or NULL when it is time to give up. */
static const SwCloudSensor *read_cloud(Probe *self)
{
    SwMessage message;
    SwCloudMessage cloud;
    while (self->feed && self->points < MOST_POINTS && self->messages < MOST_MESSAGES &&
           sw_feed_next(self->feed, &message, NULL)) {
        if (!sw_cloud_stream_has_channel(self->stream, message.channel))
            continue;
        self->messages++;
        SwCloudSensor *sensor = sw_cloud_message_parse(&message, &cloud)
                                    ? NULL
                                    : sw_cloud_stream_find(self->stream, message.channel, &cloud);
        self->scan.cloud.count = 0;
        if (sensor && sw_cloud_stream_read(self->stream, sensor, &cloud, message.time,
                                           &self->scan) != SW_PACKET_STALE) {
            self->points += self->scan.cloud.count;
            return sensor;
        }
    }
    return NULL;
}

SwFrameVerdict sw_probe_frame(const SwBag *bag, SwCloudStream stream)
{
    g_auto(Probe) probe = start_probe(bag, &stream);
    g_auto(SwFrameWatch) watch = {sw_frame_is_named_for_world(stream.frame)};
    g_auto(SwScan) view = {0};
    SwFrameVerdict verdict = SW_FRAME_UNDECIDED;
    while (verdict == SW_FRAME_UNDECIDED && read_cloud(&probe)) {
        if (view.cloud.count > 0 && probe.scan.time - view.time >= VIEW_TIME) {
            verdict = sw_frame_watch_add(&watch, &view);
            view.cloud.count = 0;
        }
        if (view.cloud.count == 0)
            view.time = probe.scan.time;
        sw_cloud_append_all(&view.cloud, &probe.scan.cloud);
    }
    return verdict;
}

/* The choice goes by the voxel, so that a copy keeps the same ones as its original. */
static void mark_points(const SwCloud *cloud, guint sensor, SwVoxelTable *voxels,
                        GByteArray *sensors)
{
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 point = sw_cloud_position(cloud, i);
        if (sw_vec3_dot(point, point) > 1e6)
            continue;
        SwVoxelKey key = sw_voxel_key_at(point, 1 / SAME_POINT);
        if (sw_voxel_short_hash(key, 16) % COMPARED_SHARE != 0)
            continue;
        guint32 at = sw_voxel_table_insert(voxels, key);
        if (at == sensors->len)
            g_byte_array_append(sensors, &(guint8){0}, 1);
        sensors->data[at] |= 1U << sensor;
    }
}

guint sw_probe_copies(const SwBag *bag, SwCloudStream rig, double start)
{
    G_STATIC_ASSERT(SW_MAX_SENSORS <= 8);
    g_auto(Probe) probe = start_probe(bag, &rig);
    g_auto(SwVoxelTable) voxels = {0};
    g_autoptr(GByteArray) sensors = g_byte_array_new();
    for (const SwCloudSensor *sensor;
         (sensor = read_cloud(&probe)) && probe.scan.time < start + 2 * COMPARED_TIME;)
        if (probe.scan.time >= start && probe.scan.time < start + COMPARED_TIME)
            mark_points(&probe.scan.cloud, (guint)(sensor - rig.sensors), &voxels, sensors);

    guint shared[SW_MAX_SENSORS][SW_MAX_SENSORS] = {0}, copies = 0;
    for (guint i = 0; i < sensors->len; i++)
        for (guint a = 0; a < rig.count; a++)
            for (guint b = 0; b <= a; b++)
                shared[a][b] += (sensors->data[i] >> a) & (sensors->data[i] >> b) & 1;
    for (guint a = 1; a < rig.count; a++)
        for (guint b = 0; b < a; b++)
            if (!(copies >> b & 1) && 4 * shared[a][b] > MIN(shared[a][a], shared[b][b]))
                copies |= 1U << a;
    return copies;
}

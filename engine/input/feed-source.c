#include "input/feed-source.h"

#include "base/i18n.h"
#include "input/clock.h"
#include "input/imu/decoding.h"
#include "input/messages/pose-messages.h"
#include "input/parsing/file.h"
#include "input/sensors/assembler.h"
#include "input/sensors/families.h"
#include "input/survey.h"

#include <math.h>

typedef struct {
    SwSource source;
    const SwSourceContext *context;
    GPtrArray *paths;
    SwChannels *channels;
    SwFeed *feed;
    SwSurvey survey;
    SwAssembler assembler; /* for packets */
    GPtrArray *listeners;
    SwLidarClock clock; /* for them */
    gboolean has_told_of_streams, has_told_of_jump;
} FeedSource;

/* A sensor that starts after the part that was surveyed is news to the user. */
static void tell_of_stream(FeedSource *self, const char *name)
{
    self->has_told_of_streams = TRUE;
    sw_warn(self->context->warnings, self->context->path,
            _("also holds stream %s, which is not being read"), name);
}

static void notice_other_channel(FeedSource *self, const SwMessage *message)
{
    if (!self->has_told_of_streams && !sw_channel_has_imu(message->channel) &&
        (sw_channel_has_clouds(message->channel) || sw_sensor_family_find(message->payload)))
        tell_of_stream(self, message->channel->name);
}

static void notice_other_sensor(FeedSource *self, const SwChannel *channel,
                                const SwCloudMessage *cloud)
{
    if (self->has_told_of_streams)
        return;
    g_autofree char *name = g_str_equal(cloud->frame, self->survey.clouds.frame)
                                ? g_strdup_printf("%s:%u", channel->name, cloud->unit)
                                : g_strdup_printf("%s:%s", channel->name, cloud->frame);
    tell_of_stream(self, name);
}

static void notice_order(FeedSource *self, SwPacketOrder order, double time)
{
    if (order != SW_PACKET_AFTER_JUMP || self->has_told_of_jump)
        return;
    self->has_told_of_jump = TRUE;
    sw_warn(self->context->warnings, self->context->path,
            _("the sensor's clock jumps %.1f s into the recording; times go on without the jump"),
            time - self->source.first_time);
}

static void tell_listeners(const FeedSource *self, const SwMessage *message)
{
    for (guint i = 0; i < self->listeners->len; i++) {
        SwMeasurementSource *listener = self->listeners->pdata[i];
        listener->hear(listener, message, &self->clock);
    }
}

static gboolean next_of_stream(FeedSource *self, SwMessage *message, GError **error)
{
    while (sw_feed_next(self->feed, message, error)) {
        tell_listeners(self, message);
        if (message->channel == self->survey.channel ||
            sw_cloud_stream_has_channel(&self->survey.clouds, message->channel))
            return TRUE;
        notice_other_channel(self, message);
    }
    tell_listeners(self, NULL);
    return FALSE;
}

static gboolean read_packets(SwSource *source, SwScan *scan, GError **error)
{
    FeedSource *self = (FeedSource *)source;
    SwMessage packet;
    while (!sw_assembler_fill(&self->assembler, scan)) {
        if (!next_of_stream(self, &packet, error))
            return sw_assembler_finish(&self->assembler);
        if (!self->survey.family->recognise(packet.payload))
            continue;
        SwPacketOrder order = sw_assembler_load(&self->assembler, packet.payload, packet.time);
        notice_order(self, order, sw_nanoseconds_to_seconds(self->assembler.timeline.time));
        if (order != SW_PACKET_STALE && self->listeners->len > 0)
            self->clock = sw_assembler_get_clock(
                &self->assembler, sw_feed_get_envelope(self->feed, &packet).recorded);
    }
    source->progress = sw_feed_get_progress(self->feed);
    return TRUE;
}

static gboolean read_cloud(SwSource *source, SwScan *scan, GError **error)
{
    FeedSource *self = (FeedSource *)source;
    SwCloudStream *stream = &self->survey.clouds;
    SwMessage message;
    while (next_of_stream(self, &message, error)) {
        SwCloudMessage cloud;
        const char *flaw = sw_cloud_message_parse(&message, &cloud);
        if (flaw) {
            sw_warn(self->context->warnings, self->context->path,
                    _("a cloud of %s is left out: %s"), message.channel->name, flaw);
            continue;
        }
        SwCloudSensor *sensor = sw_cloud_stream_find(stream, message.channel, &cloud);
        if (!sensor) {
            notice_other_sensor(self, message.channel, &cloud);
            continue;
        }
        SwPacketOrder order = sw_cloud_stream_read(stream, sensor, &cloud, message.time, scan);
        if (order == SW_PACKET_STALE)
            continue;
        notice_order(self, order, scan->time);
        if (sensor == stream->sensors)
            self->clock = (SwLidarClock){sw_nanoseconds_to_seconds(cloud.stamp),
                                         sw_nanoseconds_to_seconds(message.time), scan->time};
        source->progress = sw_feed_get_progress(self->feed);
        return TRUE;
    }
    return FALSE;
}

static void feed_source_free(SwSource *source)
{
    FeedSource *self = (FeedSource *)source;
    sw_feed_free(self->feed);
    sw_channels_free(self->channels);
    g_ptr_array_unref(self->paths);
    g_ptr_array_unref(self->listeners);
    g_clear_pointer(&self->survey.imus, g_ptr_array_unref);
    g_free(self->survey.sensor);
    g_free(self);
}

static gboolean take_fingerprint(const FeedSource *self, GError **error)
{
    g_auto(SwFile) file = {0};
    for (guint i = 0; i < self->paths->len; i++) {
        SwBytes head;
        if (!sw_file_open(&file, self->paths->pdata[i], error) ||
            !sw_file_read(&file, 0, SW_FINGERPRINT_BYTES, &head, error))
            return FALSE;
        sw_source_add_to_fingerprint(self->context, head, file.size);
    }
    return TRUE;
}

/* Only the survey had a use for these, unless a listener asks for one again. */
static void ignore_side_topics(const SwChannels *channels)
{
    for (guint i = 0; i < channels->all->len; i++) {
        SwChannel *channel = channels->all->pdata[i];
        channel->is_ignored |= sw_channel_has_imu(channel) || sw_channel_has_transforms(channel);
    }
}

SwSource *sw_feed_source_open(GPtrArray *paths, const SwSourceContext *context, GError **error)
{
    FeedSource *self = g_new0(FeedSource, 1);
    const SwSurvey *survey = &self->survey;
    self->context = context;
    self->paths = g_ptr_array_ref(paths);
    self->channels = sw_channels_new();
    self->listeners = g_ptr_array_new();
    if (take_fingerprint(self, error) &&
        sw_survey(paths, self->channels, context, &self->survey, error))
        self->feed = sw_feed_open(paths, self->channels, survey->channel, context->warnings, error);
    if (!self->feed) {
        feed_source_free(&self->source);
        return NULL;
    }
    ignore_side_topics(self->channels);
    self->clock = survey->first_clock;
    self->assembler.sensor = survey->sensor;
    self->has_told_of_streams = survey->leaves_out_streams || *context->stream;
    self->survey.clouds.elevation = context->settings->elevation;
    if (survey->clouds.count > 1)
        sw_note(context->warnings, context->path,
                _("tf_static joins the sensors of %s; they are mapped as one, in the frame “%s”"),
                survey->name, survey->clouds.frame);
    self->source = (SwSource){
        .read = survey->sensor ? read_packets : read_cloud,
        .free = feed_source_free,
        .format = sw_feed_get_format(self->feed),
        .sensor = survey->sensor ? survey->sensor->name : N_("unknown"),
        .stream = survey->name,
        .frame = survey->sensor ? NULL : survey->clouds.frame,
        .has_packets = survey->sensor != NULL,
        .sensors = survey->clouds.count,
        .takes_calibration = survey->family && survey->family->takes_calibration,
        .parts = self->paths,
        .channels = self->channels,
        .imus = survey->imus,
        .listeners = self->listeners,
        .first_clock = survey->first_clock,
        .first_time = survey->first_time,
        .estimated_scans = llround(survey->estimated_duration * survey->scan_rate),
        .estimated_duration = survey->estimated_duration,
    };
    return &self->source;
}

#include "input/imu/stream.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/feed.h"

#define LONGEST_BUNCH 0.25 /* seconds */

typedef struct {
    SwMeasurementSource source;
    const SwImuOffer *offer;
    SwWarnings *warnings;
    char *label;
    SwBridge *bridge;
    gboolean lacks_stamps;
    guint n_cut_off;

    /* Only for a topic that lies apart from the scans, and so takes a reader of its own. */
    SwChannels *channels;
    SwFeed *feed;
} Stream;

static void take(Stream *self, const SwMessage *message)
{
    SwImuMessage imu;
    SwImuDecoding decoding = sw_imu_decode(message, &imu);
    self->n_cut_off += decoding == SW_IMU_CUT_OFF;
    if (decoding != SW_IMU_DECODED ||
        (self->offer->shares_channel && !g_str_equal(imu.unit, self->offer->unit)))
        return;
    for (SwArrival *sample = imu.samples; sample < imu.samples + imu.count; sample++) {
        sample->stamp = self->lacks_stamps ? sample->recorded : sample->stamp;
        sw_bridge_add(self->bridge, *sample);
    }
}

static void end(Stream *self)
{
    sw_bridge_finish(self->bridge);
    self->source.has_ended = TRUE;
}

static void stream_hear(SwMeasurementSource *source, const SwMessage *message,
                        const SwLidarClock *lidar)
{
    Stream *self = (Stream *)source;
    sw_bridge_follow(self->bridge, lidar);
    if (source->is_interleaved && !message)
        end(self);
    else if (source->is_interleaved && message->channel == self->offer->channel)
        take(self, message);
}

static void read_apart(Stream *self)
{
    const SwChannel *wanted = self->offer->channel;
    g_autoptr(GError) error = NULL;
    SwMessage message;
    if (!sw_feed_next(self->feed, &message, &error))
        end(self);
    else if (g_str_equal(message.channel->name, wanted->name) &&
             g_str_equal(message.channel->type, wanted->type))
        take(self, &message);
    else
        message.channel->is_ignored = TRUE;
    if (error)
        sw_warn_of_error(self->warnings, error);
}

static gboolean stream_next(SwMeasurementSource *source, double now, SwMeasurement *measurement)
{
    Stream *self = (Stream *)source;
    while (!sw_bridge_take(self->bridge, measurement)) {
        if (source->is_interleaved || source->has_ended)
            return FALSE;
        read_apart(self);
    }
    return TRUE;
}

static void stream_report(SwMeasurementSource *source)
{
    const Stream *self = (const Stream *)source;
    if (self->n_cut_off > 0)
        sw_warn(self->warnings, self->label,
                ngettext("%u message is left out, because it is cut off",
                         "%u messages are left out, because they are cut off", self->n_cut_off),
                self->n_cut_off);
}

static void stream_free(SwMeasurementSource *source)
{
    Stream *self = (Stream *)source;
    sw_feed_free(self->feed);
    sw_channels_free(self->channels);
    sw_bridge_free(self->bridge);
    g_free(self->label);
    g_free(self);
}

SwMeasurementSource *sw_imu_stream_open(const SwImuOffer *offer, const SwSource *scans,
                                        const SwSourceContext *context, GError **error)
{
    Stream *self = g_new0(Stream, 1);
    self->offer = offer;
    self->warnings = context->warnings;
    self->label = g_strdup_printf("%s (%s)", context->path, offer->name);
    self->bridge =
        sw_bridge_new(scans->first_clock, offer->is_built_in, self->label, self->warnings);
    self->lacks_stamps = offer->first.stamp == offer->last.stamp &&
                         offer->last.recorded - offer->first.recorded > LONGEST_BUNCH;
    self->source = (SwMeasurementSource){
        .next = stream_next,
        .hear = stream_hear,
        .report = stream_report,
        .free = stream_free,
        .name = offer->name,
        .label = self->label,
        .sensor_from_device = offer->has_mounting ? &offer->sensor_from_imu : NULL,
        .is_interleaved =
            !offer->is_apart || offer->channel->serialisation == SW_SERIALISATION_NONE,
    };
    gboolean is_sound =
        offer->samples > 0 || offer->cut_off == 0 ||
        sw_fail(error, SW_ERROR_DAMAGED, self->label, _("its messages are cut off"));
    if (is_sound && !self->source.is_interleaved) {
        self->channels = sw_channels_new();
        self->feed = sw_feed_open(scans->parts, self->channels, NULL, NULL, error);
        is_sound = self->feed != NULL;
    }
    if (!is_sound) {
        stream_free(&self->source);
        return NULL;
    }
    offer->channel->is_ignored = !self->source.is_interleaved;
    g_ptr_array_add(scans->listeners, self);
    return &self->source;
}

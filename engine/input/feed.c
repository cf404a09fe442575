#include "input/feed.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/containers/parts.h"
#include "input/imu/decoding.h"
#include "input/messages/cloud-messages.h"
#include "input/messages/packet-messages.h"
#include "input/messages/pose-messages.h"
#include "input/parsing/expand.h"

#include <glib/gstdio.h>

struct SwFeed {
    const GPtrArray *paths;
    SwReaderContext context; /* of the current file */
    SwReader *reader;        /* NULL between files and after the last */
    guint next_path;
    const char *format;
    guint64 clipped_packets;
    double total_bytes, done_bytes, current_bytes;

    const SwChannel *followed;
    gint64 last_time, time_offset;
    gboolean has_started, is_new_file, gives_all;

    SwUnwrapper unwrapper;
    SwExpansionBuffer buffer;
};

static double get_size(const char *path)
{
    GStatBuf status;
    return g_stat(path, &status) == 0 ? (double)MAX(status.st_size, 1) : 1;
}

static gboolean open_next_file(SwFeed *self, GError **error)
{
    const SwContainer *container = NULL;
    self->context.path = self->paths->pdata[self->next_path++];
    self->current_bytes = get_size(self->context.path);
    self->reader = sw_part_open(&self->context, &container, error);
    if (!self->reader)
        return FALSE;
    self->time_offset = container->counts_from_zero ? self->last_time : 0;
    self->is_new_file = TRUE;
    return TRUE;
}

static void close_file(SwFeed *self)
{
    self->done_bytes += self->current_bytes;
    self->clipped_packets = sw_feed_count_clipped(self);
    g_clear_pointer(&self->reader, sw_reader_free);
}

/* The file that a recorder was writing when it died may not even have a header. */
static gboolean find_readable_file(SwFeed *self, GError **error)
{
    while (!self->reader && self->next_path < self->paths->len) {
        g_autoptr(GError) failure = NULL;
        if (open_next_file(self, &failure))
            break;
        if (g_error_matches(failure, SW_ERROR, SW_ERROR_IO) ||
            (!self->format && self->next_path == self->paths->len)) {
            g_propagate_error(error, g_steal_pointer(&failure));
            return FALSE;
        }
        sw_warn_of_error(self->context.warnings, failure);
        close_file(self);
    }
    return self->reader != NULL;
}

static gboolean carries_on(SwFeed *self, const SwMessage *message)
{
    if (message->channel != self->followed)
        return TRUE;
    if (self->is_new_file && self->has_started &&
        !sw_part_continues(self->last_time, message->time)) {
        sw_warn(self->context.warnings, self->context.path,
                _("is left out, because it does not carry on from the file before it; open it on "
                  "its own"));
        return FALSE;
    }
    self->last_time = message->time;
    self->has_started = TRUE;
    self->is_new_file = FALSE;
    return TRUE;
}

static void tell_of_sequel(const SwFeed *self)
{
    if (self->paths->len > 1 || !self->has_started)
        return;
    g_autofree char *sequel = sw_part_find_sequel(self->context.path, self->last_time);
    if (sequel)
        sw_warn(self->context.warnings, self->context.path,
                _("carries on in %s; open their folder to read them as one recording"), sequel);
}

static gboolean next_message(SwFeed *self, SwMessage *message, GError **error)
{
    while (find_readable_file(self, error)) {
        GError *failure = NULL;
        if (self->reader->next(self->reader, message, &failure)) {
            message->time = MIN(message->time + self->time_offset, SW_MAX_NANOSECONDS);
            if (carries_on(self, message))
                return TRUE;
        } else if (failure) {
            g_propagate_error(error, failure);
            return FALSE;
        }
        close_file(self);
        tell_of_sequel(self);
    }
    return FALSE;
}

/* ROS 2 can compress each message. One that does not expand is left empty, and so fails later. */
static void expand(SwFeed *self, SwMessage *message)
{
    if (message->channel->serialisation == SW_SERIALISATION_CDR &&
        sw_bytes_start_with(message->payload, SW_ZSTD_SIGNATURE))
        sw_expand(sw_codec_find(sw_bytes_of_text("zstd")), message->payload, SW_MAX_RECORD_BYTES,
                  &self->buffer, &message->payload);
}

gboolean sw_feed_next(SwFeed *feed, SwMessage *message, GError **error)
{
    while (!sw_unwrapper_next(&feed->unwrapper, message)) {
        if (!next_message(feed, message, error))
            return FALSE;
        SwChannel *channel = message->channel;
        if (channel->is_ignored)
            continue;
        expand(feed, message);
        if (feed->gives_all || channel->serialisation == SW_SERIALISATION_NONE ||
            sw_channel_has_clouds(channel) || sw_channel_has_transforms(channel) ||
            sw_channel_has_imu(channel))
            return TRUE;
        channel->is_ignored = channel->serialisation == SW_SERIALISATION_FOREIGN ||
                              !sw_unwrapper_start(&feed->unwrapper, message);
    }
    return TRUE;
}

SwEnvelope sw_feed_get_envelope(const SwFeed *feed, const SwMessage *packet)
{
    return packet->channel->serialisation == SW_SERIALISATION_NONE
               ? (SwEnvelope){packet->time, sw_bytes("", 0)}
               : (SwEnvelope){feed->unwrapper.message.time, feed->unwrapper.frame};
}

gboolean sw_feed_is_unsorted(const SwFeed *feed)
{
    return feed->reader && feed->reader->is_unsorted;
}

void sw_feed_give_all(SwFeed *feed)
{
    feed->gives_all = TRUE;
}

double sw_feed_get_progress(const SwFeed *feed)
{
    double within = feed->reader ? feed->reader->get_progress(feed->reader) : 0;
    return MIN((feed->done_bytes + within * feed->current_bytes) / feed->total_bytes, 1);
}

const char *sw_feed_get_format(const SwFeed *feed)
{
    return feed->format;
}

guint64 sw_feed_count_clipped(const SwFeed *feed)
{
    return feed->clipped_packets + (feed->reader ? feed->reader->clipped_packets : 0);
}

SwFeed *sw_feed_open(const GPtrArray *paths, SwChannels *channels, const SwChannel *followed,
                     SwWarnings *warnings, GError **error)
{
    g_autoptr(SwFeed) self = g_new0(SwFeed, 1);
    self->paths = paths;
    self->followed = followed;
    self->context = (SwReaderContext){.channels = channels, .warnings = warnings};
    for (guint i = 0; i < paths->len; i++)
        self->total_bytes += get_size(paths->pdata[i]);
    if (!find_readable_file(self, error))
        return NULL;
    self->format = self->reader->format;
    return g_steal_pointer(&self);
}

void sw_feed_free(SwFeed *feed)
{
    if (!feed)
        return;
    sw_reader_free(feed->reader);
    g_free(feed->buffer.data);
    g_free(feed);
}

#include "input/survey.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/containers/file-names.h"
#include "input/messages/cloud-messages.h"
#include "input/sensors/assembler.h"

#include <math.h>

/* How much is looked at once the wanted stream is found, in Ethernet frames: some seconds' worth,
 * or a minute's while a sensor's description of itself is still to come. */
#define SURVEYED_FRAMES 4096
#define PATIENT_FRAMES 100000
#define ANNOUNCED_FRAMES 1000000 /* Hesai's driver sends its description every 100 s */
#define FRAME_BYTES 1500
#define FRAMES_PER_CLOUD 128

#define SAMPLES 64 /* packets or stamps of each stream, from which its model or rate is told */
#define LISTED_TOPICS 12
#define DEFAULT_PERIOD 0.1

/* Which kind of stream is read unless the user chooses. */
typedef enum {
    RANK_UNUSABLE,
    RANK_RIGID_CLOUDS,
    RANK_PACKETS,
    RANK_TIMED_CLOUDS, /* made with the unit's own calibration */
} Rank;

typedef struct {
    const SwChannel *channel;
    const SwSensorFamily *family;
    Rank rank;
    gboolean was_tried;
    guint64 messages;
    gint64 first_recorded, last_sampled;
    double first_progress;
    guint sample_count;
    GBytes *samples[SAMPLES];                  /* of packets */
    double stamps[SAMPLES], recorded[SAMPLES]; /* of clouds */
    const char *flaw;                          /* of the first cloud that has one */
} Stream;

typedef struct {
    const SwChannel *channel;
    const SwSensorFamily *family;
    GBytes *content;
} Description;

typedef struct {
    const SwSourceContext *context;
    const SwChannels *channels;
    const char *first_path;
    SwFeed *feed;
    SwWarnings warnings;            /* which the reading proper will give again */
    Stream streams[SW_MAX_STREAMS]; /* in the order of the context's names */
    Description descriptions[SW_MAX_STREAMS];
    guint description_count;
    guint64 other_packets;
    SwMessage largest_other; /* only its size and channel are used */
} Findings;

static void findings_free(Findings *self)
{
    for (guint i = 0; i < SW_MAX_STREAMS; i++) {
        for (guint k = 0; k < SAMPLES; k++)
            g_bytes_unref(self->streams[i].samples[k]);
        g_bytes_unref(self->descriptions[i].content);
    }
    sw_feed_free(self->feed);
    sw_warnings_clear(&self->warnings);
    g_free(self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Findings, findings_free)

static SwBytes view(GBytes *content)
{
    return sw_bytes(g_bytes_get_data(content, NULL), g_bytes_get_size(content));
}

static Stream *find_stream(Findings *self, const SwMessage *message, const SwSensorFamily *family)
{
    GPtrArray *names = self->context->streams;
    for (guint i = 0; i < names->len; i++)
        if (self->streams[i].channel == message->channel)
            return self->streams[i].family == family ? &self->streams[i] : NULL;
    if (names->len == SW_MAX_STREAMS)
        return NULL;
    Stream *stream = &self->streams[names->len];
    g_ptr_array_add(names, g_strdup(message->channel->name));
    *stream = (Stream){message->channel, family, family ? RANK_PACKETS : RANK_UNUSABLE,
                       .first_recorded = message->time,
                       .first_progress = sw_feed_get_progress(self->feed)};
    return stream;
}

static void note_cloud(Stream *stream, const SwMessage *message)
{
    SwCloudMessage cloud;
    const char *flaw = sw_cloud_message_parse(message, &cloud);
    if (flaw) {
        stream->flaw = stream->flaw ? stream->flaw : flaw;
        return;
    }
    gboolean is_timed = sw_layout_has(&cloud.layout, SW_ROLE_TIME);
    stream->rank = MAX(stream->rank, is_timed ? RANK_TIMED_CLOUDS : RANK_RIGID_CLOUDS);
    stream->stamps[stream->sample_count] = sw_nanoseconds_to_seconds(cloud.stamp);
    stream->recorded[stream->sample_count++] = sw_nanoseconds_to_seconds(message->time);
}

static void note_packet(Stream *stream, const SwMessage *packet)
{
    stream->samples[stream->sample_count++] =
        g_bytes_new(packet->payload.data, packet->payload.size);
    stream->last_sampled = packet->time;
}

static void note_other(Findings *self, const SwMessage *packet)
{
    const SwSensorFamily *family = sw_sensor_family_find_described(packet->payload);
    guint index = 0;
    while (index < self->description_count && self->descriptions[index].channel != packet->channel)
        index++;
    if (family && index == self->description_count && index < SW_MAX_STREAMS)
        self->descriptions[self->description_count++] = (Description){
            packet->channel, family, g_bytes_new(packet->payload.data, packet->payload.size)};
    if (packet->channel->serialisation == SW_SERIALISATION_NONE &&
        (self->other_packets++ == 0 || packet->payload.size > self->largest_other.payload.size))
        self->largest_other = *packet;
}

/* Gives the message's stream, or NULL if it holds no LiDAR data. */
static const Stream *note(Findings *self, const SwMessage *message)
{
    gboolean is_cloud = sw_channel_has_clouds(message->channel);
    const SwSensorFamily *family = is_cloud ? NULL : sw_sensor_family_find(message->payload);
    Stream *stream = is_cloud || family ? find_stream(self, message, family) : NULL;
    if (!stream) {
        note_other(self, message);
        return NULL;
    }
    stream->messages++;
    if (stream->sample_count < SAMPLES && is_cloud)
        note_cloud(stream, message);
    else if (stream->sample_count < SAMPLES)
        note_packet(stream, message);
    return stream;
}

/* It comes from the sensor's address, or on the topic whose name is most like the stream's. */
static SwBytes find_description(const Findings *self, const Stream *stream)
{
    const char *name = stream->channel->name, *port = strchr(name, ':');
    gsize needed = port ? (gsize)(port - name) + 1 : 0;
    SwBytes found = sw_bytes("", 0);
    for (guint i = 0; i < self->description_count; i++) {
        const Description *description = &self->descriptions[i];
        gsize shared = sw_names_count_shared(description->channel->name, name);
        if (description->family == stream->family && shared >= needed) {
            found = view(description->content);
            needed = shared + 1;
        }
    }
    return found;
}

static gboolean has_seen_enough(const Findings *self, const Stream *wanted, gsize frames)
{
    if (frames < SURVEYED_FRAMES)
        return FALSE;
    if (!wanted->family || find_description(self, wanted).size > 0)
        return TRUE;
    if (sw_sensor_family_is_announced(wanted->family, self->channels))
        return frames >= ANNOUNCED_FRAMES;
    return frames >= PATIENT_FRAMES || !wanted->family->describes_itself_often;
}

static gboolean look_through(Findings *self, GError **error)
{
    const char *name = self->context->stream;
    const Stream *wanted = NULL;
    GError *failure = NULL;
    SwMessage message;
    gsize frames = 0;
    while (!(wanted && has_seen_enough(self, wanted, frames)) &&
           sw_feed_next(self->feed, &message, &failure)) {
        const Stream *stream = note(self, &message);
        if (stream && !wanted && (!*name || sw_source_stream_matches(stream->channel->name, name)))
            wanted = stream;
        if (stream && wanted)
            frames += stream->family ? 1 + message.payload.size / FRAME_BYTES : FRAMES_PER_CLOUD;
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

static char *describe_topics(const SwChannels *channels)
{
    g_autoptr(GString) list = g_string_new(NULL);
    for (guint i = 0; i < MIN(channels->all->len, LISTED_TOPICS); i++) {
        const SwChannel *channel = channels->all->pdata[i];
        g_string_append_printf(list, "%s%s (%s)", i > 0 ? ", " : "", channel->name, channel->type);
    }
    if (channels->all->len > LISTED_TOPICS)
        g_string_append(list, ", …");
    return g_strdup_printf(_("its topics are %s"), list->str);
}

static char *describe_content(Findings *self, const SwChannels *channels)
{
    const SwChannel *first = channels->all->len > 0 ? channels->all->pdata[0] : NULL;
    if (sw_feed_count_clipped(self->feed) > self->other_packets)
        return g_strdup(_("only the start of each packet was recorded; capture again without a "
                          "snapshot length"));
    if (self->other_packets > 0)
        return g_strdup_printf(ngettext("it has %llu UDP packet, of %zu bytes, in stream %s",
                                        "it has %llu UDP packets, of up to %zu bytes in stream %s",
                                        self->other_packets),
                               (unsigned long long)self->other_packets,
                               self->largest_other.payload.size, self->largest_other.channel->name);
    if (first && first->serialisation != SW_SERIALISATION_NONE)
        return describe_topics(channels);
    return g_strdup(g_str_has_prefix(sw_feed_get_format(self->feed), "pcap")
                        ? _("there is no whole UDP packet in it")
                        : _("there is no message in it"));
}

static gboolean fail_without_streams(Findings *self, const SwChannels *channels, GError **error)
{
    g_autofree char *found = describe_content(self, channels), *models = sw_sensor_list_models();
    const char *damage = NULL;
    for (const GList *link = self->warnings.pending.head; link && !damage; link = link->next) {
        const SwWarning *warning = link->data;
        damage = warning->is_note ? NULL : warning->text;
    }
    return sw_fail(error, damage ? SW_ERROR_DAMAGED : SW_ERROR_UNSUPPORTED, self->context->path,
                   _("holds no LiDAR data that Scanweave can read: %s. It looks for PointCloud2, "
                     "Livox CustomMsg, and packets of %s%s%s"),
                   found, models, damage ? ".\n" : "", damage ? damage : "");
}

static gboolean identify_sensor(const Findings *self, const Stream *stream, SwSurvey *survey,
                                double *message_time, GError **error)
{
    SwBytes samples[SAMPLES];
    for (guint i = 0; i < stream->sample_count; i++)
        samples[i] = view(stream->samples[i]);
    const SwSensorClues clues = {
        .payloads = samples,
        .count = stream->sample_count,
        .recorded_span = 1e-9 * (double)(stream->last_sampled - stream->first_recorded),
        .description = find_description(self, stream),
        .model = stream->channel->model,
        .path = self->first_path,
        .stream = stream->channel->name,
        .calibration = self->context->calibration,
        .warnings = self->context->warnings,
    };
    survey->sensor = stream->family->identify(&clues, error);
    if (!survey->sensor)
        return FALSE;
    SwAssembler assembler = {.sensor = survey->sensor};
    for (guint i = 0; i < stream->sample_count; i++) {
        gboolean is_first = assembler.timeline.packets == 0;
        sw_assembler_load(&assembler, samples[i], stream->first_recorded);
        if (is_first)
            survey->first_time = sw_nanoseconds_to_seconds(assembler.timeline.time);
        *message_time = MAX(*message_time, assembler.timing.duration);
    }
    if (assembler.timeline.is_from_tai)
        sw_note(clues.warnings, clues.path,
                _("the clock of stream %s keeps atomic time (TAI), as under PTP; its times are "
                  "changed to UTC"),
                clues.stream);
    double period = survey->sensor->scan_period;
    survey->scan_rate = period > 0 ? 1 / period : assembler.timing.turn_rate;
    return TRUE;
}

static gboolean time_clouds(const Findings *self, const Stream *stream, SwSurvey *survey,
                            double *message_time, GError **error)
{
    guint count = stream->sample_count;
    if (count == 0)
        return sw_fail(error, SW_ERROR_DAMAGED, self->context->path,
                       _("the clouds of %s cannot be read: in the first, %s"),
                       stream->channel->name, stream->flaw);
    double by_stamps = sw_median_step(stream->stamps, count);
    double by_recorder = sw_median_step(stream->recorded, count);
    gboolean are_real = count > 1 ? by_stamps > 0 : stream->stamps[0] > 0;
    double period = are_real ? by_stamps : by_recorder;
    *message_time = period > 0 ? period : DEFAULT_PERIOD;
    survey->clock = (SwPointClock){*message_time, are_real};
    survey->first_time = are_real ? stream->stamps[0] : stream->recorded[0];
    survey->scan_rate = 1 / *message_time;
    return TRUE;
}

static gboolean prepare(const Findings *self, const Stream *stream, SwSurvey *survey,
                        GError **error)
{
    double message_time = 0;
    *survey = (SwSurvey){stream->channel, stream->family};
    if (!(stream->family ? identify_sensor : time_clouds)(self, stream, survey, &message_time,
                                                          error))
        return FALSE;
    double seen = sw_feed_get_progress(self->feed) - stream->first_progress;
    double later = (double)(stream->messages - 1) * (1 - stream->first_progress) / MAX(seen, 1e-9);
    survey->estimated_duration = MIN((1 + later) * message_time, 1e9);
    return TRUE;
}

/* The first of the best rank, passing over strays that only look like a sensor's. */
static Stream *find_untried(Findings *self)
{
    Stream *best = NULL;
    for (Stream *stream = self->streams; stream < self->streams + self->context->streams->len;
         stream++)
        if (!stream->was_tried &&
            (!best || stream->rank > best->rank ||
             (stream->rank == best->rank && stream->sample_count > 2 * best->sample_count)))
            best = stream;
    return best;
}

/* If the best stream lacks its calibration, a bag may still hold the same as clouds. */
static gboolean prepare_default(Findings *self, SwSurvey *survey, GError **error)
{
    g_autoptr(GError) first_failure = NULL;
    for (Stream *stream; (stream = find_untried(self)); stream->was_tried = TRUE) {
        if (!prepare(self, stream, survey, first_failure ? NULL : &first_failure)) {
            if (*self->context->calibration)
                break;
            continue;
        }
        if (first_failure)
            sw_warn_of_error(self->context->warnings, first_failure);
        return sw_source_choose_stream(self->context, stream->channel->name, error) != NULL;
    }
    g_propagate_error(error, g_steal_pointer(&first_failure));
    return FALSE;
}

gboolean sw_survey(const GPtrArray *paths, SwChannels *channels, const SwSourceContext *context,
                   SwSurvey *survey, GError **error)
{
    g_autoptr(Findings) self = g_new0(Findings, 1);
    guint index = 0;
    self->context = context;
    self->channels = channels;
    self->first_path = paths->pdata[0];
    self->feed = sw_feed_open(paths, channels, NULL, &self->warnings, error);
    if (!self->feed || !look_through(self, error))
        return FALSE;
    if (context->streams->len == 0)
        return fail_without_streams(self, channels, error);
    if (!*context->stream)
        return prepare_default(self, survey, error);
    const char *name = sw_source_choose_stream(context, NULL, error);
    return name && g_ptr_array_find(context->streams, name, &index) &&
           prepare(self, &self->streams[index], survey, error);
}

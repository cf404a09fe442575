#include "input/survey.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/containers/file-names.h"
#include "input/imu/imu-survey.h"
#include "input/sensors/assembler.h"
#include "input/sensors/families.h"
#include "input/streams/cloud-survey.h"
#include "input/streams/frame-names.h"
#include "input/streams/no-lidar.h"

#include <math.h>

/* How much is looked at once the wanted stream is found, in Ethernet frames: some seconds' worth,
 * or a minute's while a sensor's description of itself is still to come. */
#define SURVEYED_FRAMES 4096
#define PATIENT_FRAMES 100000
#define ANNOUNCED_FRAMES 1000000 /* Hesai's driver sends its description every 100 s */
#define FRAME_BYTES 1500
#define FRAMES_PER_CLOUD 128

#define SAMPLES 64 /* packets of each stream, from which its model is told */

/* Which kind of stream is read unless the user chooses. */
typedef enum {
    RANK_UNUSABLE,
    RANK_DOUBTFUL_CLOUDS, /* in a frame that is named like a world's */
    RANK_RIGID_CLOUDS,
    RANK_RIGID_RIG,
    RANK_PACKETS,
    RANK_TIMED_CLOUDS, /* made with the unit's own calibration */
    RANK_TIMED_RIG,
} Rank;

typedef struct {
    const SwChannel *channel;
    const SwSensorFamily *family;
    Rank rank;
    gboolean was_tried;
    guint64 messages, first_place;
    gint64 first_recorded, last_sampled;
    double first_progress;
    gint64 first_logged;           /* by the container, whatever a driver says of the packet */
    char frame[SW_MAX_NAME_BYTES]; /* that the messages around its packets name */
    guint sample_count;
    GBytes *samples[SAMPLES];  /* of packets */
    const SwCloudOffer *offer; /* of clouds */
} Stream;

typedef struct {
    const SwChannel *channel;
    const SwSensorFamily *family;
    GBytes *content;
} Description;

typedef struct {
    const SwSourceContext *context;
    const char *first_path;
    SwFeed *feed;
    SwWarnings warnings;            /* which the reading proper will give again */
    Stream streams[SW_MAX_STREAMS]; /* in the end, in the order of the context's names */
    guint stream_count;
    guint64 messages;
    SwBag bag;
    SwCloudSurvey *clouds;
    SwImuSurvey *imus;
    GPtrArray *offers;
    Description descriptions[SW_MAX_STREAMS];
    guint description_count;
    SwOtherPackets others;
} Findings;

static void findings_free(Findings *self)
{
    for (guint i = 0; i < SW_MAX_STREAMS; i++) {
        for (guint k = 0; k < SAMPLES; k++)
            g_bytes_unref(self->streams[i].samples[k]);
        g_bytes_unref(self->descriptions[i].content);
    }
    sw_cloud_survey_free(self->clouds);
    sw_imu_survey_free(self->imus);
    g_clear_pointer(&self->offers, g_ptr_array_unref);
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
    for (guint i = 0; i < self->stream_count; i++)
        if (self->streams[i].channel == message->channel)
            return self->streams[i].family == family ? &self->streams[i] : NULL;
    if (self->stream_count == SW_MAX_STREAMS)
        return NULL;
    Stream *stream = &self->streams[self->stream_count++];
    *stream = (Stream){message->channel,
                       family,
                       RANK_PACKETS,
                       .first_place = self->messages,
                       .first_recorded = message->time,
                       .first_progress = sw_feed_get_progress(self->feed)};
    return stream;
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
        (self->others.count++ == 0 || packet->payload.size > self->others.largest.payload.size))
        self->others.largest = *packet;
}

/* Gives the packet's stream, or NULL if it holds no LiDAR data. */
static const Stream *note_packet(Findings *self, const SwMessage *packet)
{
    const SwSensorFamily *family = sw_sensor_family_find(packet->payload);
    Stream *stream = family ? find_stream(self, packet, family) : NULL;
    if (!stream) {
        note_other(self, packet);
        sw_imu_survey_add(self->imus, packet);
        return NULL;
    }
    SwEnvelope envelope = sw_feed_get_envelope(self->feed, packet);
    sw_imu_survey_add_lidar(self->imus, envelope.recorded);
    if (stream->messages++ == 0) {
        stream->first_logged = envelope.recorded;
        sw_frame_name_copy(stream->frame, envelope.frame);
    }
    if (stream->sample_count < SAMPLES) {
        stream->samples[stream->sample_count++] =
            g_bytes_new(packet->payload.data, packet->payload.size);
        stream->last_sampled = packet->time;
    }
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

/* `packets` is the wanted stream, unless that is one of clouds. */
static gboolean has_seen_enough(const Findings *self, const Stream *packets, gsize frames)
{
    if (frames < SURVEYED_FRAMES)
        return FALSE;
    if (!packets)
        return frames >= PATIENT_FRAMES || !sw_cloud_survey_is_waiting(self->clouds);
    if (find_description(self, packets).size > 0)
        return TRUE;
    if (sw_sensor_family_is_announced(packets->family, self->bag.channels))
        return frames >= ANNOUNCED_FRAMES;
    return frames >= PATIENT_FRAMES || !packets->family->describes_itself_often;
}

static gboolean look_through(Findings *self, GError **error)
{
    const char *name = self->context->stream;
    const Stream *packets = NULL;
    GError *failure = NULL;
    SwMessage message;
    gsize frames = 0; /* since the wanted stream began */
    for (; !has_seen_enough(self, packets, frames) && sw_feed_next(self->feed, &message, &failure);
         self->messages++) {
        if (sw_channel_has_transforms(message.channel) || sw_channel_has_imu(message.channel)) {
            sw_imu_survey_add(self->imus, &message);
            if (sw_channel_has_static_transforms(message.channel))
                sw_cloud_survey_add_transforms(self->clouds, &message);
        } else if (sw_channel_has_clouds(message.channel)) {
            double progress = sw_feed_get_progress(self->feed);
            sw_imu_survey_add_lidar(self->imus, message.time);
            if (sw_cloud_survey_add(self->clouds, &message, self->messages, progress) || frames > 0)
                frames += FRAMES_PER_CLOUD;
        } else {
            const Stream *stream = note_packet(self, &message);
            if (stream && frames == 0 &&
                (!*name || sw_source_stream_matches(stream->channel->name, name)))
                packets = stream;
            if (stream && (packets || frames > 0))
                frames += 1 + message.payload.size / FRAME_BYTES;
        }
    }
    if (has_seen_enough(self, packets, frames))
        sw_imu_survey_add_listed(self->imus, self->bag.channels, sw_feed_is_unsorted(self->feed));
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

static gboolean is_in_doubt(const Findings *self, const SwCloudOffer *offer)
{
    return self->context->settings->cloud_frame == SW_CLOUD_FRAME_AUTO &&
           sw_frame_is_named_for_world(offer->stream.frame);
}

/* The published methods are made for the scan lines of one sensor. */
static Rank rank_clouds(const Findings *self, const SwCloudOffer *offer)
{
    SwMethod method = self->context->settings->method;
    if (offer->flaw)
        return RANK_UNUSABLE;
    if (is_in_doubt(self, offer))
        return RANK_DOUBTFUL_CLOUDS;
    if (offer->stream.count == 1)
        return offer->is_timed ? RANK_TIMED_CLOUDS : RANK_RIGID_CLOUDS;
    if (method != SW_METHOD_AUTO && method != SW_METHOD_GIVEN)
        return RANK_DOUBTFUL_CLOUDS;
    return offer->is_timed ? RANK_TIMED_RIG : RANK_RIGID_RIG;
}

static int compare_places(const void *a, const void *b)
{
    guint64 first = ((const Stream *)a)->first_place, second = ((const Stream *)b)->first_place;
    return (first > second) - (first < second);
}

/* Sensors stand in the order in which they appear, and rigs after them. */
static void list_streams(Findings *self)
{
    self->offers = sw_cloud_survey_list(self->clouds);
    for (guint i = 0; i < self->offers->len && self->stream_count < SW_MAX_STREAMS; i++) {
        const SwCloudOffer *offer = self->offers->pdata[i];
        self->streams[self->stream_count++] = (Stream){
            .channel = offer->stream.sensors[0].channel,
            .rank = rank_clouds(self, offer),
            .messages = offer->messages,
            .first_place = offer->stream.count > 1 ? self->messages + i : offer->first_place,
            .first_progress = offer->first_progress,
            .sample_count = MIN(offer->messages, SAMPLES),
            .offer = offer,
        };
    }
    qsort(self->streams, self->stream_count, sizeof(Stream), compare_places);
    for (const Stream *stream = self->streams; stream < self->streams + self->stream_count;
         stream++)
        g_ptr_array_add(self->context->streams,
                        g_strdup(stream->offer ? stream->offer->name : stream->channel->name));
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
            survey->first_clock = sw_assembler_get_clock(&assembler, stream->first_logged);
        *message_time = MAX(*message_time, assembler.timing.duration);
    }
    survey->first_time = survey->first_clock.time;
    if (assembler.timeline.is_from_tai)
        sw_note(clues.warnings, clues.path,
                _("the clock of stream %s keeps atomic time (TAI), as under PTP; its times are "
                  "changed to UTC"),
                clues.stream);
    double period = survey->sensor->scan_period;
    survey->scan_rate = period > 0 ? 1 / period : assembler.timing.turn_rate;
    return TRUE;
}

/* Reading on until the sensor moves is worth its time where a name gives cause, or where another
 * stream could be taken instead. Any other is watched as it is read. */
static gboolean check_frame(const Findings *self, const SwCloudOffer *offer, GError **error)
{
    const SwSourceContext *context = self->context;
    gboolean has_choice = self->stream_count > 1 && !*context->stream && offer->stream.count == 1 &&
                          context->settings->cloud_frame == SW_CLOUD_FRAME_AUTO;
    if (!has_choice && !is_in_doubt(self, offer))
        return TRUE;
    SwFrameVerdict verdict = sw_probe_frame(&self->bag, offer->stream);
    if (verdict == SW_FRAME_UNDECIDED && is_in_doubt(self, offer))
        sw_warn(context->warnings, context->path,
                _("the clouds of %s are in the frame “%s”. If they have been placed in the world "
                  "already, the path will stand still; use the sensor's raw scans"),
                offer->name, offer->stream.frame);
    return verdict != SW_FRAME_OF_WORLD || sw_frame_watch_fail(context->path, offer->name, error);
}

static gboolean take_clouds(const Findings *self, const Stream *stream, SwSurvey *survey,
                            double *message_time, GError **error)
{
    const SwCloudOffer *offer = stream->offer;
    if (offer->flaw)
        return sw_fail(error, SW_ERROR_DAMAGED, self->context->path,
                       _("the clouds of %s cannot be read: in the first, %s"), offer->name,
                       offer->flaw);
    *message_time = offer->message_time;
    survey->clouds = offer->stream;
    survey->first_time = offer->first_time;
    survey->first_clock =
        (SwLidarClock){offer->first_time, offer->first_time + offer->delay, offer->first_time};
    survey->scan_rate = 1 / *message_time;
    return check_frame(self, offer, error);
}

static guint count_sensors(const Findings *self)
{
    guint count = 0;
    for (guint i = 0; i < self->stream_count; i++)
        count += !self->streams[i].offer || self->streams[i].offer->stream.count == 1;
    return count;
}

static gboolean prepare(const Findings *self, const Stream *stream, SwSurvey *survey,
                        GError **error)
{
    double message_time = 0;
    *survey = (SwSurvey){self->context->streams->pdata[stream - self->streams], stream->channel,
                         stream->family};
    if (!(stream->family ? identify_sensor : take_clouds)(self, stream, survey, &message_time,
                                                          error))
        return FALSE;
    survey->leaves_out_streams = count_sensors(self) > MAX(survey->clouds.count, 1);
    double seen = sw_feed_get_progress(self->feed) - stream->first_progress;
    double later = (double)(stream->messages - 1) * (1 - stream->first_progress) / MAX(seen, 1e-9);
    survey->estimated_duration = MIN((1 + later) * message_time, 1e9);
    const SwImuCarrier lidar = {stream->channel, stream->family, survey->sensor,
                                stream->family ? stream->frame : survey->clouds.frame};
    survey->imus = sw_imu_survey_list(self->imus, &lidar);
    return TRUE;
}

/* The first of the best rank, passing over strays that only look like a sensor's. */
static Stream *find_untried(Findings *self)
{
    Stream *best = NULL;
    for (Stream *stream = self->streams; stream < self->streams + self->stream_count; stream++)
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
        return !survey->leaves_out_streams ||
               sw_source_choose_stream(self->context, survey->name, error) != NULL;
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
    self->first_path = paths->pdata[0];
    self->bag = (SwBag){paths, channels};
    self->clouds = sw_cloud_survey_new(context->settings, &self->bag);
    self->imus = sw_imu_survey_new();
    self->feed = sw_feed_open(paths, channels, NULL, &self->warnings, error);
    if (!self->feed || !look_through(self, error))
        return FALSE;
    list_streams(self);
    if (context->streams->len == 0)
        return sw_fail_without_lidar(error, context->path, self->feed, channels, &self->others,
                                     &self->warnings);
    if (!*context->stream)
        return prepare_default(self, survey, error);
    const char *name = sw_source_choose_stream(context, NULL, error);
    return name && g_ptr_array_find(context->streams, name, &index) &&
           prepare(self, &self->streams[index], survey, error);
}

#include "input/packet-survey.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/sensors/assembler.h"

#include <math.h>

/* How many data packets are looked at once the wanted sensor is found: some seconds' worth. */
#define SURVEYED_PACKETS 4096
#define SAMPLES 64 /* packets of each stream, from which its model is told */

typedef struct {
    guint64 id;
    const SwSensorFamily *family;
    guint64 packets;
    gint64 first_recorded;
    double first_progress;
    GBytes *samples[SAMPLES];
    guint sample_count;
} Stream;

typedef struct {
    SwPacketReader *reader;
    const SwSourceContext *context;
    Stream streams[SW_MAX_STREAMS]; /* in the order of the context's names */
    guint64 other_packets;
    SwPacket largest_other; /* only its size and stream are used */
} Findings;

static void findings_clear(Findings *self)
{
    for (guint i = 0; i < SW_MAX_STREAMS; i++)
        for (guint k = 0; k < self->streams[i].sample_count; k++)
            g_bytes_unref(self->streams[i].samples[k]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Findings, findings_clear)

/* Gives the name of the packet's stream if this is the first of it. */
static const char *note_data_packet(Findings *self, const SwPacket *packet,
                                    const SwSensorFamily *family)
{
    GPtrArray *names = self->context->streams;
    char *name = NULL;
    guint index = 0;
    while (index < names->len && self->streams[index].id != packet->stream)
        index++;
    if (index == SW_MAX_STREAMS)
        return NULL;
    Stream *stream = &self->streams[index];
    if (index == names->len) {
        name = self->reader->name_stream(self->reader, packet->stream);
        g_ptr_array_add(names, name);
        *stream = (Stream){packet->stream, family, 0, packet->time,
                           self->reader->get_progress(self->reader)};
    }
    if (family == stream->family && stream->packets++ < SAMPLES)
        stream->samples[stream->sample_count++] =
            g_bytes_new(packet->payload.data, packet->payload.size);
    return name;
}

static gboolean look_through(Findings *self, GError **error)
{
    const char *wanted = self->context->stream;
    gboolean is_found = FALSE;
    GError *failure = NULL;
    SwPacket packet;
    guint surveyed = 0;
    while (surveyed < SURVEYED_PACKETS && self->reader->next(self->reader, &packet, &failure)) {
        const SwSensorFamily *family = sw_sensor_family_find(packet.payload);
        if (family) {
            const char *name = note_data_packet(self, &packet, family);
            is_found |= name && (!*wanted || sw_source_stream_matches(name, wanted));
            surveyed += is_found;
        } else if (self->other_packets++ == 0 ||
                   packet.payload.size > self->largest_other.payload.size) {
            self->largest_other = packet;
        }
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

static gboolean fail_unsupported(const Findings *self, const char *found, GError **error)
{
    g_autofree char *models = sw_sensor_list_models();
    return sw_fail(error, SW_ERROR_UNSUPPORTED, self->context->path,
                   _("holds no LiDAR data that Scanweave can read: %s. Supported sensors: %s"),
                   found, models);
}

static char *describe_other_traffic(const Findings *self)
{
    if (self->reader->clipped_packets > self->other_packets)
        return g_strdup(_("only the start of each packet was recorded; capture again without a "
                          "snapshot length"));
    if (self->other_packets == 0)
        return g_strdup(_("there is no whole UDP packet in it"));
    g_autofree char *name = self->reader->name_stream(self->reader, self->largest_other.stream);
    return g_strdup_printf(
        ngettext("it has %llu UDP packet, of %zu bytes, in stream %s",
                 "it has %llu UDP packets, of up to %zu bytes in stream %s", self->other_packets),
        (unsigned long long)self->other_packets, self->largest_other.payload.size, name);
}

/* The first to appear, passing over stray packets that only look like a sensor's. */
static guint find_default_stream(const Findings *self)
{
    guint best = 0;
    for (guint i = 1; i < self->context->streams->len; i++)
        if (self->streams[i].sample_count > 2 * self->streams[best].sample_count)
            best = i;
    return best;
}

static gboolean identify(const Findings *self, const Stream *stream, SwPacketSurvey *survey)
{
    SwBytes samples[SAMPLES] = {0};
    g_assert(stream->family && stream->sample_count > 0);
    for (guint i = 0; i < stream->sample_count; i++)
        samples[i].data = g_bytes_get_data(stream->samples[i], &samples[i].size);
    survey->stream = stream->id;
    survey->family = stream->family;
    survey->sensor = stream->family->identify(samples, stream->sample_count);
    if (!survey->sensor)
        return FALSE;

    SwAssembler assembler = {.sensor = survey->sensor};
    sw_assembler_load(&assembler, samples[0], stream->first_recorded);
    survey->first_time = sw_nanoseconds_to_seconds(assembler.timeline.time);
    survey->turn_rate = assembler.timing.turn_rate;
    double seen = self->reader->get_progress(self->reader) - stream->first_progress;
    survey->estimated_duration = (double)stream->packets * assembler.timing.duration *
                                 (seen > 0 ? (1 - stream->first_progress) / seen : 1);
    return TRUE;
}

gboolean sw_packet_survey(SwPacketReader *reader, const SwSourceContext *context,
                          SwPacketSurvey *survey, GError **error)
{
    g_auto(Findings) findings = {reader, context};
    g_autofree char *found = NULL;
    guint index = 0;
    if (!look_through(&findings, error))
        return FALSE;
    if (context->streams->len == 0) {
        found = describe_other_traffic(&findings);
        return fail_unsupported(&findings, found, error);
    }
    survey->stream_name = sw_source_choose_stream(
        context, context->streams->pdata[find_default_stream(&findings)], error);
    if (!survey->stream_name)
        return FALSE;
    g_ptr_array_find(context->streams, survey->stream_name, &index);
    if (identify(&findings, &findings.streams[index], survey))
        return TRUE;
    found = g_strdup_printf(_("stream %s comes from another model, such as an HDL-64E or VLS-128"),
                            survey->stream_name);
    return fail_unsupported(&findings, found, error);
}

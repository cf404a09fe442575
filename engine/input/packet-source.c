#include "input/packet-source.h"

#include "base/i18n.h"
#include "input/packet-survey.h"
#include "input/sensors/assembler.h"

#include <math.h>

typedef struct {
    SwSource source;
    const SwSourceContext *context;
    SwPacketReader *reader;
    SwPacketSurvey survey;
    SwAssembler assembler;
    gboolean has_told_of_streams, has_told_of_jump;
} PacketSource;

/* A sensor that starts after the part that was surveyed is news to the user. */
static void notice_other_stream(PacketSource *self, const SwPacket *packet)
{
    if (self->has_told_of_streams || !sw_sensor_family_find(packet->payload))
        return;
    g_autofree char *name = self->reader->name_stream(self->reader, packet->stream);
    self->has_told_of_streams = TRUE;
    sw_warn(self->context->warnings, self->context->path,
            _("also holds stream %s, which is not being read"), name);
}

static void notice_jump(PacketSource *self)
{
    if (self->has_told_of_jump)
        return;
    self->has_told_of_jump = TRUE;
    sw_warn(self->context->warnings, self->context->path,
            _("the sensor's clock jumps %.1f s into the recording; times go on without the jump"),
            sw_nanoseconds_to_seconds(self->assembler.timeline.time) - self->source.first_time);
}

static gboolean load_next_packet(PacketSource *self, GError **error)
{
    SwPacket packet;
    while (self->reader->next(self->reader, &packet, error)) {
        if (packet.stream != self->survey.stream) {
            notice_other_stream(self, &packet);
        } else if (self->survey.family->recognise(packet.payload)) {
            if (sw_assembler_load(&self->assembler, packet.payload, packet.time) ==
                SW_PACKET_AFTER_JUMP)
                notice_jump(self);
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean packet_source_read(SwSource *source, SwScan *scan, GError **error)
{
    PacketSource *self = (PacketSource *)source;
    while (!sw_assembler_fill(&self->assembler, scan))
        if (!load_next_packet(self, error))
            return sw_assembler_finish(&self->assembler);
    source->progress = self->reader->get_progress(self->reader);
    return TRUE;
}

static void packet_source_free(SwSource *source)
{
    PacketSource *self = (PacketSource *)source;
    sw_packet_reader_free(self->reader);
    g_free(self->survey.sensor);
    g_free(self);
}

/* The survey has a reader of its own, which keeps quiet so that no warning comes twice. */
static gboolean prepare(PacketSource *self, const SwPacketContainer *container, GError **error)
{
    const SwSourceContext *context = self->context;
    g_autoptr(SwPacketReader) scout = container->open(context->path, NULL, error);
    if (!scout || !sw_packet_survey(scout, context, &self->survey, error))
        return FALSE;
    self->reader = container->open(context->path, context->warnings, error);
    self->assembler.sensor = self->survey.sensor;
    self->has_told_of_streams = context->streams->len > 1 || *context->stream;
    return self->reader != NULL;
}

SwSource *sw_packet_source_open(const SwPacketContainer *container, const SwSourceContext *context,
                                GError **error)
{
    PacketSource *self = g_new0(PacketSource, 1);
    const SwPacketSurvey *survey = &self->survey;
    self->context = context;
    if (!prepare(self, container, error)) {
        packet_source_free(&self->source);
        return NULL;
    }
    self->source = (SwSource){
        .read = packet_source_read,
        .free = packet_source_free,
        .format = self->reader->format,
        .sensor = survey->sensor->name,
        .stream = survey->stream_name,
        .first_time = survey->first_time,
        .estimated_scans = llround(survey->estimated_duration * survey->turn_rate),
        .estimated_duration = survey->estimated_duration,
    };
    return &self->source;
}

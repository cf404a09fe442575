#include "capture-writer.h"

#include "reading.h"

#include <math.h>

#define SENSOR_ADDRESS 0xC0A801C9 /* 192.168.1.201 */
#define JUMP_PACKET 100

static const struct {
    guint8 byte;
    int lasers;
    double block_time, range_unit;
} models[] = {
    [VLP16] = {0x22, 16, 110.592e-6, 0.002},
    [HDL32E] = {0x21, 32, 46.08e-6, 0.002},
    [VLP32C] = {0x28, 32, 55.296e-6, 0.004},
};

typedef struct {
    CaptureOptions options;
    GString *file;
    double time; /* the recorder's, after CAPTURE_START */
    guint16 identification;
} Writer;

static double get_turn_rate(CaptureOptions options)
{
    return (options.rpm ? options.rpm : 600) / 60.0;
}

double capture_azimuth_at(CaptureOptions options, double time)
{
    return 2 * G_PI * (options.start_azimuth / 360 + get_turn_rate(options) * time);
}

double capture_range_of(int laser)
{
    return laser == 5 ? 0 : 10 + laser;
}

static void put(Writer *self, guint64 value, gsize size)
{
    append_uint(self->file, value, size, self->options.is_big_endian);
}

static void write_section(Writer *self)
{
    put(self, 0x0A0D0D0A, 4);
    put(self, 28, 4);
    put(self, 0x1A2B3C4D, 4);
    put(self, 1, 2);
    put(self, 0, 2);
    put(self, G_MAXUINT64, 8);
    put(self, 28, 4);
}

/* Nanoseconds count from CAPTURE_START. */
static void write_interface(Writer *self, int link, gboolean has_nanoseconds)
{
    const guint64 options[][2] = {
        {9, 2}, {1, 2}, {9, 1}, {0, 3}, {14, 2}, {8, 2}, {(guint64)CAPTURE_START, 8}, {0, 4}};
    guint size = has_nanoseconds ? 44 : 20;
    put(self, 1, 4);
    put(self, size, 4);
    put(self, (guint64)link, 2);
    put(self, 0, 2);
    put(self, 65535 + (guint64)link, 4);
    for (gsize i = 0; has_nanoseconds && i < G_N_ELEMENTS(options); i++)
        put(self, options[i][0], options[i][1]);
    put(self, size, 4);
}

static void write_file_header(Writer *self)
{
    int link = self->options.link_type == 0 ? 1 : MAX(self->options.link_type, 0);
    for (int i = 0; self->options.has_other_links && i < 2; i++) {
        write_section(self);
        write_interface(self, 105, FALSE);
        write_interface(self, 113, FALSE);
    }
    if (self->options.is_pcapng) {
        if (!self->options.has_other_links)
            write_section(self);
        write_interface(self, link, self->options.has_nanoseconds);
        return;
    }
    put(self, self->options.has_nanoseconds ? 0xA1B23C4D : 0xA1B2C3D4, 4);
    put(self, 2, 2);
    put(self, 4, 2);
    put(self, 0, 8);
    put(self, 65535, 4);
    put(self, (guint64)link, 4);
}

static void write_frame(Writer *self, const GString *frame)
{
    guint64 microseconds = (guint64)(llround(CAPTURE_START * 1e6) + llround(self->time * 1e6));
    gsize stored =
        self->options.snapshot_length ? (gsize)self->options.snapshot_length : frame->len;
    gsize padding = -stored % 4;
    if (self->options.is_pcapng) {
        guint64 ticks = self->options.has_nanoseconds ? 1000 * (guint64)llround(self->time * 1e6)
                                                      : microseconds;
        put(self, 6, 4);
        put(self, 32 + stored + padding, 4);
        put(self, self->options.has_other_links ? 2 : 0, 4);
        put(self, ticks >> 32, 4);
        put(self, ticks, 4);
    } else {
        put(self, microseconds / 1000000, 4);
        put(self, microseconds % 1000000 * (self->options.has_nanoseconds ? 1000 : 1), 4);
    }
    put(self, stored, 4);
    put(self, frame->len, 4);
    g_string_append_len(self->file, frame->str, (gssize)stored);
    if (self->options.is_pcapng) {
        put(self, 0, padding);
        put(self, 32 + stored + padding, 4);
    }
}

static void append_zeros(GString *to, int count)
{
    for (int i = 0; i < count; i++)
        g_string_append_c(to, 0);
}

static GString *start_frame(const Writer *self, guint16 protocol)
{
    GString *frame = g_string_new(NULL);
    int link = self->options.link_type;
    if (link == -1)
        append_uint(frame, 2, 4, FALSE);
    if (link == -1 || link == 101 || link == 228)
        return frame;
    append_zeros(frame, link == 276 ? 0 : link == 113 ? 14 : 12);
    for (int i = 0; i < self->options.vlan_tags; i++)
        append_uint(frame, i + 1 < self->options.vlan_tags ? 0x88A80007 : 0x81000007, 4, TRUE);
    append_uint(frame, protocol, 2, TRUE);
    append_zeros(frame, link == 276 ? 18 : 0);
    return frame;
}

/* Fragments are written last first. */
static void write_datagram(Writer *self, guint32 source, int port, const GString *payload)
{
    g_autoptr(GString) udp = g_string_new(NULL);
    append_uint(udp, 443 << 16 | port, 4, TRUE);
    append_uint(udp, (payload->len + 8) << 16, 4, TRUE);
    g_string_append_len(udp, payload->str, (gssize)payload->len);

    int size = (int)udp->len;
    int step = self->options.fragment_size ? self->options.fragment_size : size;
    self->identification++;
    for (int offset = (size - 1) / step * step; offset >= 0; offset -= step) {
        int length = MIN(step, size - offset);
        g_autoptr(GString) frame = start_frame(self, 0x0800);
        append_uint(frame, 0x45000000 | (20 + length), 4, TRUE);
        append_uint(frame, self->identification, 2, TRUE);
        append_uint(frame, (offset + length < size ? 0x2000 : 0) | offset / 8, 2, TRUE);
        append_uint(frame, 0x40110000, 4, TRUE);
        append_uint(frame, (guint64)source << 32 | G_MAXUINT32, 8, TRUE);
        g_string_append_len(frame, udp->str + offset, length);
        write_frame(self, frame);
    }
}

/* With two returns, the last echo of every other laser lies `beyond` the strongest. */
static GString *make_packet(CaptureOptions options, double time, double clock, double beyond)
{
    GString *packet = g_string_new(NULL);
    for (int block = 0; block < 12; block++) {
        int column = options.is_dual ? block / 2 : block;
        double angle =
            capture_azimuth_at(options, time + column * models[options.model].block_time);
        append_uint(packet, 0xFFEE, 2, TRUE);
        append_uint(packet, (guint64)llround(fmod(angle * 18000 / G_PI, 36000)), 2, FALSE);
        for (int slot = 0; slot < 32; slot++) {
            int laser = slot % models[options.model].lasers;
            double range = capture_range_of(laser);
            if (laser % 2 == 0 && !(options.is_dual && block % 2 == 1))
                range += beyond;
            append_uint(packet, (guint64)llround(range / models[options.model].range_unit), 2,
                        FALSE);
            append_uint(packet, (guint64)laser, 1, FALSE);
        }
    }
    gint64 hour = G_GINT64_CONSTANT(3600000000);
    gint64 counter = (llround(CAPTURE_START * 1e6) + llround(clock * 1e6)) % hour;
    append_uint(packet, counter + ((double)counter < options.clock_overshoot * 1e6 ? hour : 0), 4,
                FALSE);
    guint16 true_bytes = (options.is_dual ? 0x3900 : 0x3700) | models[options.model].byte;
    append_uint(packet, options.factory_bytes ? options.factory_bytes : true_bytes, 2, TRUE);
    return packet;
}

static void write_foreign_traffic(Writer *self)
{
    g_autoptr(GString) position = g_string_new(NULL);
    g_autoptr(GString) address_request = start_frame(self, 0x0806);
    append_zeros(position, 512);
    append_zeros(address_request, 28);
    write_datagram(self, SENSOR_ADDRESS, 8308, position);
    write_datagram(self, SENSOR_ADDRESS, 2368, position);
    write_frame(self, address_request);
}

GString *capture_make(CaptureOptions options)
{
    Writer writer = {options, g_string_new(NULL)};
    g_autoptr(GString) previous = NULL;
    double interval = models[options.model].block_time * (options.is_dual ? 6 : 12);
    int port = options.port ? options.port : 2368;
    int packets = 2 * (int)(2.5 / get_turn_rate(options) / (24 * models[options.model].block_time));
    write_file_header(&writer);
    for (int i = 0; i < packets * (options.is_dual ? 2 : 1); i++) {
        double time = i * interval, degrees = capture_azimuth_at(options, time) * 180 / G_PI;
        double clock = options.delay + time + options.clock_offset +
                       (i >= JUMP_PACKET ? options.clock_jump : 0);
        writer.time = options.delay + time + (i >= JUMP_PACKET ? options.recorder_jump : 0);
        if (options.has_foreign_traffic && i % 7 == 0)
            write_foreign_traffic(&writer);
        if ((i >= options.lost_from && i < options.lost_from + options.lost_count) ||
            (options.sector > 0 && fmod(degrees, 360) > options.sector))
            continue;
        g_autoptr(GString) packet = make_packet(options, time, clock, options.is_dual ? 3 : 0);
        write_datagram(&writer, SENSOR_ADDRESS, port, packet);
        if (options.repeats && previous && i % 5 < 2)
            write_datagram(&writer, SENSOR_ADDRESS, port, i % 5 ? previous : packet);
        if (options.has_second_sensor) {
            g_autoptr(GString) other = make_packet(options, time, clock, 20);
            write_datagram(&writer, SENSOR_ADDRESS + 1, port, other);
        }
        GString *older = previous;
        previous = packet;
        packet = older;
    }
    return writer.file;
}

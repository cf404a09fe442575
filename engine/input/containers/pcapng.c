/* Captures in pcapng. libpcap gives up on one whose interfaces differ in their link or snapshot
 * length, as they do when Wireshark listens on several or merges files. */
#include "input/containers/container.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/containers/network.h"
#include "input/parsing/file.h"

#include <math.h>

#define BYTE_ORDER_MAGIC 0x1A2B3C4D
#define FRAMING 12 /* a block's type, and its length before and after it */
#define MOST_INTERFACES 65536

enum {
    BLOCK_INTERFACE = 1,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_PACKET = 6,
    BLOCK_SECTION = 0x0A0D0D0A,
    OPTION_RESOLUTION = 9,
    OPTION_OFFSET = 14,
};

typedef struct {
    int link_type;
    const SwLinkLayer *link; /* or NULL */
    guint64 ticks_per_second, offset;
    gboolean was_reported;
} Interface;

typedef struct {
    SwReader reader;
    SwWarnings *warnings;
    SwFile file;
    SwNetwork *network;
    guint64 position;
    gboolean big_endian;
    GArray *interfaces; /* of the current section */
    gint64 time;        /* of the last packet that had one */
} Capture;

static gboolean recognise(SwBytes head)
{
    return sw_bytes_u32(&head) == BLOCK_SECTION && (sw_bytes_at(head, 4, 4) == BYTE_ORDER_MAGIC ||
                                                    sw_bytes_at_be(head, 4, 4) == BYTE_ORDER_MAGIC);
}

static guint64 take(const Capture *self, SwBytes *bytes, gsize size)
{
    return sw_bytes_uint(bytes, size, self->big_endian);
}

/* A power of ten, or with the top bit set of two. */
static guint64 to_ticks_per_second(guint8 resolution)
{
    double ticks = pow(resolution & 0x80 ? 2 : 10, resolution & 0x7F);
    return (guint64)MIN(ticks, 0x1p63);
}

static void add_interface(Capture *self, SwBytes body)
{
    Interface interface = {(int)take(self, &body, 2), .ticks_per_second = 1000000};
    interface.link = sw_link_layer_find(interface.link_type);
    sw_bytes_skip(&body, 6); /* spare, and the snapshot length */
    while (body.size > 0) {
        guint64 code = take(self, &body, 2), size = take(self, &body, 2);
        SwBytes value = sw_bytes_take(&body, (size + 3) / 4 * 4);
        if (code == OPTION_RESOLUTION && value.size > 0)
            interface.ticks_per_second = to_ticks_per_second(sw_bytes_u8(&value));
        else if (code == OPTION_OFFSET)
            interface.offset = take(self, &value, 8);
    }
    if (self->interfaces->len < MOST_INTERFACES)
        g_array_append_val(self->interfaces, interface);
}

static gint64 read_time(const Capture *self, const Interface *interface, SwBytes *body)
{
    guint64 high = take(self, body, 4), ticks = high << 32 | take(self, body, 4);
    guint64 per_second = interface->ticks_per_second;
    return sw_nanoseconds(ticks / per_second + interface->offset,
                          (guint64)(1e9 * (double)(ticks % per_second) / (double)per_second + 0.5));
}

static void report_link(Capture *self, Interface *interface)
{
    if (interface->was_reported)
        return;
    g_autoptr(GError) error = NULL;
    sw_link_layer_refuse(interface->link_type, self->file.path, &error);
    sw_warn_of_error(self->warnings, error);
    interface->was_reported = TRUE;
}

/* A simple packet is of the first interface, and has neither a time nor a stored length. */
static gboolean read_packet(Capture *self, SwBytes body, gboolean is_simple, SwMessage *packet)
{
    guint64 number = is_simple ? 0 : take(self, &body, 4);
    if (number >= self->interfaces->len)
        return FALSE;
    Interface *interface = &g_array_index(self->interfaces, Interface, number);
    if (!interface->link) {
        report_link(self, interface);
        return FALSE;
    }
    packet->time = self->time = is_simple ? self->time : read_time(self, interface, &body);
    guint64 stored = is_simple ? G_MAXUINT32 : take(self, &body, 4), sent = take(self, &body, 4);
    SwBytes frame = sw_bytes_head(body, stored);
    if (sw_network_unwrap(self->network, interface->link, frame, packet))
        return TRUE;
    self->reader.clipped_packets += frame.size < sent;
    return FALSE;
}

static gboolean give_up(Capture *self, gboolean is_cut_off)
{
    sw_warn_of_break(self->warnings, self->file.path, self->position, is_cut_off);
    self->position = self->file.size;
    return FALSE;
}

/* Moves past a block. FALSE at the end, and where the blocks break off. */
static gboolean next_block(Capture *self, guint64 *type, SwBytes *body, GError **error)
{
    SwBytes block;
    if (!sw_file_read(&self->file, self->position, FRAMING, &block, error) || block.size == 0)
        return FALSE;
    if (recognise(block)) {
        self->big_endian = sw_bytes_at_be(block, 8, 4) == BYTE_ORDER_MAGIC;
        g_array_set_size(self->interfaces, 0);
    }
    *type = take(self, &block, 4);
    guint64 size = take(self, &block, 4);
    if (size < FRAMING || size > SW_MAX_RECORD_BYTES)
        return give_up(self, block.overrun);
    if (size > self->file.size - self->position)
        return give_up(self, TRUE);
    if (!sw_file_read(&self->file, self->position, size, &block, error))
        return FALSE;
    sw_bytes_skip(&block, 8);
    *body = sw_bytes_take(&block, size - FRAMING);
    if (take(self, &block, 4) != size)
        return give_up(self, FALSE);
    self->position += size;
    return TRUE;
}

static gboolean capture_next(SwReader *reader, SwMessage *packet, GError **error)
{
    Capture *self = (Capture *)reader;
    guint64 type = 0;
    for (SwBytes body; next_block(self, &type, &body, error);) {
        if (type == BLOCK_INTERFACE)
            add_interface(self, body);
        if ((type == BLOCK_PACKET || type == BLOCK_SIMPLE_PACKET) &&
            read_packet(self, body, type == BLOCK_SIMPLE_PACKET, packet))
            return TRUE;
    }
    return FALSE;
}

static double capture_get_progress(const SwReader *reader)
{
    const Capture *self = (const Capture *)reader;
    return (double)self->position / (double)MAX(self->file.size, 1);
}

static void capture_free(SwReader *reader)
{
    Capture *self = (Capture *)reader;
    sw_file_clear(&self->file);
    sw_network_free(self->network);
    g_array_unref(self->interfaces);
    g_free(self);
}

static SwReader *capture_open(const SwReaderContext *context, GError **error)
{
    Capture *self = g_new0(Capture, 1);
    g_autoptr(SwReader) reader = &self->reader;
    *reader = (SwReader){capture_next, capture_get_progress, capture_free, "pcapng"};
    self->warnings = context->warnings;
    self->network = sw_network_new(context->channels);
    self->interfaces = g_array_new(FALSE, FALSE, sizeof(Interface));
    return sw_file_open_stream(&self->file, context->location, context->path, error)
               ? g_steal_pointer(&reader)
               : NULL;
}

const SwContainer sw_pcapng_container = {recognise, capture_open};

#include "input/containers/network.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/containers/fragments.h"

#include <pcap/pcap.h>

#define LINKTYPE_RAW 101 /* the one type that libpcap numbers otherwise than files do */
#define NO_PROTOCOL (-1)
#define PROTOCOL_IPV4 0x0800
#define IP_UDP 17
#define IP_HEADER_SIZE 20
#define IP_MORE_FRAGMENTS 0x2000
#define IP_FRAGMENT_POSITION 0x1FFF
#define UDP_HEADER_SIZE 8

struct SwLinkLayer {
    int type;
    int header_size, protocol_offset;
};

struct SwNetwork {
    SwChannels *channels;
    GHashTable *channel_by_sender;
    SwFragments *fragments;
};

static const SwLinkLayer link_layers[] = {
    {DLT_EN10MB, 14, 12},       {DLT_LINUX_SLL, 16, 14},        {DLT_LINUX_SLL2, 20, 0},
    {DLT_NULL, 4, NO_PROTOCOL}, {DLT_LOOP, 4, NO_PROTOCOL},     {DLT_RAW, 0, NO_PROTOCOL},
    {DLT_IPV4, 0, NO_PROTOCOL}, {LINKTYPE_RAW, 0, NO_PROTOCOL},
};

const SwLinkLayer *sw_link_layer_find(int link_type)
{
    for (gsize i = 0; i < G_N_ELEMENTS(link_layers); i++)
        if (link_layers[i].type == link_type)
            return &link_layers[i];
    return NULL;
}

gboolean sw_link_layer_refuse(int link_type, const char *path, GError **error)
{
    const char *name = pcap_datalink_val_to_description(link_type);
    return sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                   _("has packets of link type %d (%s), which cannot be read; capture on the "
                     "Ethernet interface instead"),
                   link_type, name ? name : _("unknown"));
}

SwNetwork *sw_network_new(SwChannels *channels)
{
    SwNetwork *network = g_new(SwNetwork, 1);
    *network =
        (SwNetwork){channels, g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
                    sw_fragments_new()};
    return network;
}

void sw_network_free(SwNetwork *network)
{
    sw_fragments_free(network->fragments);
    g_hash_table_unref(network->channel_by_sender);
    g_free(network);
}

static gboolean is_vlan_tag(guint16 protocol)
{
    return protocol == 0x8100 || protocol == 0x88A8 || protocol == 0x9100;
}

static gboolean strip_link(const SwLinkLayer *link, SwBytes *frame)
{
    SwBytes header = sw_bytes_take(frame, (gsize)link->header_size);
    if (link->protocol_offset == NO_PROTOCOL)
        return TRUE;
    sw_bytes_skip(&header, (gsize)link->protocol_offset);
    guint16 protocol = sw_bytes_u16_be(&header);
    while (is_vlan_tag(protocol)) {
        sw_bytes_skip(frame, 2);
        protocol = sw_bytes_u16_be(frame);
    }
    return protocol == PROTOCOL_IPV4;
}

static gboolean strip_ip(SwFragments *fragments, SwBytes *frame, guint32 *source)
{
    SwBytes header = *frame;
    SwFragment piece = {0};
    guint8 version_and_size = sw_bytes_u8(&header);
    sw_bytes_skip(&header, 1);
    gsize total_size = sw_bytes_u16_be(&header);
    piece.identification = sw_bytes_u16_be(&header);
    guint16 position = sw_bytes_u16_be(&header);
    sw_bytes_skip(&header, 1);
    guint8 protocol = sw_bytes_u8(&header);
    sw_bytes_skip(&header, 2);
    *source = piece.source = sw_bytes_u32_be(&header);
    piece.destination = sw_bytes_u32_be(&header);

    gsize header_size = (gsize)4 * (version_and_size & 15);
    sw_bytes_skip(frame, header_size);
    if (frame->overrun || version_and_size >> 4 != 4 || header_size < IP_HEADER_SIZE ||
        protocol != IP_UDP)
        return FALSE;
    /* Some sensors state a false total size, so it is used only where nothing else gives one. */
    if (!(position & (IP_MORE_FRAGMENTS | IP_FRAGMENT_POSITION)))
        return TRUE;
    piece.offset = (gsize)8 * (position & IP_FRAGMENT_POSITION);
    piece.is_last = !(position & IP_MORE_FRAGMENTS);
    piece.data = sw_bytes_take(frame, total_size - header_size);
    return sw_fragments_add(fragments, &piece, frame);
}

/* `port` is the destination's, since senders' own ports vary. NULL if there are too many. */
static SwChannel *find_channel(SwNetwork *self, guint32 source, guint16 port)
{
    gint64 key = (gint64)source << 16 | port;
    SwChannel *channel = g_hash_table_lookup(self->channel_by_sender, &key);
    if (channel)
        return channel;
    channel =
        sw_channels_add_sender(self->channels, "%u.%u.%u.%u:%u", source >> 24,
                               (guint8)(source >> 16), (guint8)(source >> 8), (guint8)source, port);
    if (channel)
        g_hash_table_insert(self->channel_by_sender, g_memdup2(&key, sizeof key), channel);
    return channel;
}

gboolean sw_network_unwrap(SwNetwork *network, const SwLinkLayer *link, SwBytes frame,
                           SwMessage *packet)
{
    guint32 source = 0;
    if (!strip_link(link, &frame) || !strip_ip(network->fragments, &frame, &source))
        return FALSE;
    sw_bytes_skip(&frame, 2);
    guint16 port = sw_bytes_u16_be(&frame);
    gsize size = sw_bytes_u16_be(&frame);
    sw_bytes_skip(&frame, 2);
    packet->payload = sw_bytes_take(&frame, size - UDP_HEADER_SIZE);
    packet->channel = frame.overrun ? NULL : find_channel(network, source, port);
    return packet->channel != NULL;
}

#include "input/messages/packet-messages.h"

typedef enum {
    HEADER = 1 << 0,    /* the message starts with one */
    MANY = 1 << 1,      /* then come a count and that many packets */
    STAMPED = 1 << 2,   /* each packet starts with its time */
    USED_SIZE = 1 << 3, /* and ends with the number of its bytes that count */
    NAMED = 1 << 4,     /* the message starts with a string */
} Trait;

typedef struct SwPacketMessageType {
    const char *name; /* the end of it, since some are found in several packages */
    guint traits;
    guint flag_bytes; /* before the data */
    guint data_size;  /* 0 if the data has its length before it */
} Type;

static const Type types[] = {
    {"/VelodyneScan", HEADER | MANY | STAMPED, 0, 1206},
    {"/VelodynePacket", STAMPED, 0, 1206},
    {"/PacketMsg", 0, 0, 0},
    {"std_msgs/String", 0, 0, 0}, /* Ouster's metadata */
    {"pandar_msgs/PandarScan", HEADER | MANY | STAMPED | USED_SIZE, 0, 1500},
    {"hesai_lidar/PandarScan", HEADER | MANY | STAMPED | USED_SIZE, 0, 0},
    {"hesai_ros_driver/UdpFrame", HEADER | MANY | STAMPED | USED_SIZE, 0, 0},
    {"/RobosenseScan", HEADER | MANY | STAMPED | USED_SIZE, 1, 1500}, /* before its release */
    {"/RobosenseScan", HEADER | MANY | STAMPED, 0, 1248},
    {"/RobosenseInfoPacket", NAMED | STAMPED, 0, 1248},
    {"/NebulaPackets", HEADER | MANY | STAMPED, 0, 0},
    {"/rslidarScan", HEADER | MANY | STAMPED, 0, 1248},
    {"/rslidarPacket", STAMPED, 0, 1248},
    {"rslidar_msg/RslidarPacket", HEADER, 2, 0},
};

static SwUnwrapper start_as(const Type *type, const SwMessage *message)
{
    SwUnwrapper unwrapper = {type, *message, sw_wire(message), 1};
    if (type->traits & HEADER)
        sw_wire_header(&unwrapper.wire);
    if (type->traits & NAMED)
        sw_wire_string(&unwrapper.wire);
    if (type->traits & MANY)
        unwrapper.packets_left = sw_wire_uint(&unwrapper.wire, 4);
    return unwrapper;
}

static gboolean holds_all_packets(SwUnwrapper unwrapper)
{
    SwMessage packet;
    while (sw_unwrapper_next(&unwrapper, &packet))
        continue;
    return !unwrapper.wire.bytes.overrun;
}

/* Of two types with one name, the second counts if the message is too short for the first. */
gboolean sw_unwrapper_start(SwUnwrapper *unwrapper, const SwMessage *message)
{
    gboolean is_known = FALSE;
    for (const Type *type = types; type < types + G_N_ELEMENTS(types); type++) {
        if (!g_str_has_suffix(message->channel->type, type->name) ||
            (is_known && holds_all_packets(*unwrapper)))
            continue;
        *unwrapper = start_as(type, message);
        is_known = TRUE;
    }
    return is_known;
}

gboolean sw_unwrapper_next(SwUnwrapper *unwrapper, SwMessage *packet)
{
    const Type *type = unwrapper->type;
    SwWire *wire = &unwrapper->wire;
    if (unwrapper->packets_left == 0)
        return FALSE;
    gint64 stamp = type->traits & STAMPED ? sw_wire_time(wire) : 0;
    sw_bytes_skip(&wire->bytes, type->flag_bytes);
    SwBytes data =
        type->data_size ? sw_bytes_take(&wire->bytes, type->data_size) : sw_wire_array(wire);
    if (type->traits & USED_SIZE)
        data = sw_bytes_head(data, sw_wire_uint(wire, 4));
    *packet =
        (SwMessage){data, unwrapper->message.channel, stamp ? stamp : unwrapper->message.time};
    unwrapper->packets_left = wire->bytes.overrun ? 0 : unwrapper->packets_left - 1;
    return !wire->bytes.overrun;
}

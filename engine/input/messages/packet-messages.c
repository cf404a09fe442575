#include "input/messages/packet-messages.h"

typedef enum {
    HEADER = 1 << 0,    /* the message starts with one */
    MANY = 1 << 1,      /* then come a count and that many packets */
    STAMPED = 1 << 2,   /* each packet starts with its time */
    USED_SIZE = 1 << 3, /* and ends with the number of its bytes that count */
    NAMED = 1 << 4,     /* the message starts with a string */
    LAID_OUT = 1 << 5,  /* or with the dimensions of an array */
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
    {"std_msgs/String", 0, 0, 0},                 /* Ouster's metadata */
    {"std_msgs/UInt8MultiArray", LAID_OUT, 0, 0}, /* Hesai's corrections */
    {"pandar_msgs/PandarScan", HEADER | MANY | STAMPED | USED_SIZE, 0, 1500},
    {"hesai_lidar/PandarScan", HEADER | MANY | STAMPED | USED_SIZE, 0, 0},
    {"hesai_ros_driver/UdpFrame", HEADER | MANY | STAMPED | USED_SIZE, 0, 0},
    {"hesai_ros_driver/UdpFrame", MANY | STAMPED | USED_SIZE, 0, 0},  /* before version 2.0.5 */
    {"/RobosenseScan", HEADER | MANY | STAMPED | USED_SIZE, 1, 1500}, /* before its release */
    {"/RobosenseScan", HEADER | MANY | STAMPED, 0, 1248},
    {"/RobosenseInfoPacket", NAMED | STAMPED, 0, 1248},
    {"/NebulaPackets", HEADER | MANY | STAMPED, 0, 0},
    {"/rslidarScan", HEADER | MANY | STAMPED, 0, 1248},
    {"/rslidarPacket", STAMPED, 0, 1248},
    {"rslidar_msg/RslidarPacket", HEADER, 2, 0},
};

static void skip_array_layout(SwWire *wire)
{
    for (guint64 left = sw_wire_uint(wire, 4); left > 0 && !wire->bytes.overrun; left--) {
        sw_wire_string(wire);
        sw_wire_uint(wire, 4);
        sw_wire_uint(wire, 4);
    }
    sw_wire_uint(wire, 4);
}

static SwUnwrapper start_as(const Type *type, const SwMessage *message)
{
    SwUnwrapper unwrapper = {type, *message, sw_wire(message), 1, sw_bytes("", 0)};
    if (type->traits & HEADER)
        sw_wire_framed_header(&unwrapper.wire, &unwrapper.frame);
    if (type->traits & NAMED)
        sw_wire_string(&unwrapper.wire);
    if (type->traits & LAID_OUT)
        skip_array_layout(&unwrapper.wire);
    if (type->traits & MANY)
        unwrapper.packets_left = sw_wire_uint(&unwrapper.wire, 4);
    return unwrapper;
}

/* The bytes that its packets leave of the message; the most there can be if they need more. */
static gsize measure_misfit(SwUnwrapper unwrapper)
{
    SwMessage packet;
    while (sw_unwrapper_next(&unwrapper, &packet))
        continue;
    return unwrapper.wire.bytes.overrun ? G_MAXSIZE : unwrapper.wire.bytes.size;
}

/* Of two types with one name, the one that accounts for more of the message counts. */
gboolean sw_unwrapper_start(SwUnwrapper *unwrapper, const SwMessage *message)
{
    gboolean is_known = FALSE;
    for (const Type *type = types; type < types + G_N_ELEMENTS(types); type++) {
        if (!g_str_has_suffix(message->channel->type, type->name))
            continue;
        SwUnwrapper candidate = start_as(type, message);
        if (!is_known || measure_misfit(candidate) < measure_misfit(*unwrapper))
            *unwrapper = candidate;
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

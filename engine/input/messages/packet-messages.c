#include "input/messages/packet-messages.h"

typedef enum {
    HEADER = 1 << 0,    /* the message starts with one */
    MANY = 1 << 1,      /* then come a count and that many packets */
    STAMPED = 1 << 2,   /* each packet starts with its time */
    USED_SIZE = 1 << 3, /* and ends with the number of its bytes that count */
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
    {"/RobosenseScan", HEADER | MANY | STAMPED | USED_SIZE, 1, 1500},
    {"/rslidarScan", HEADER | MANY | STAMPED, 0, 1248},
    {"/rslidarPacket", STAMPED, 0, 1248},
    {"rslidar_msg/RslidarPacket", HEADER, 2, 0},
};

gboolean sw_unwrapper_start(SwUnwrapper *unwrapper, const SwMessage *message)
{
    const Type *type = types;
    while (type < types + G_N_ELEMENTS(types) &&
           !g_str_has_suffix(message->channel->type, type->name))
        type++;
    if (type == types + G_N_ELEMENTS(types))
        return FALSE;
    *unwrapper = (SwUnwrapper){type, *message, sw_wire(message), 1};
    if (type->traits & HEADER)
        sw_wire_header(&unwrapper->wire);
    if (type->traits & MANY)
        unwrapper->packets_left = sw_wire_uint(&unwrapper->wire, 4);
    return TRUE;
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

#include "input/messages/cloud-messages.h"

#include "base/i18n.h"
#include "input/messages/pose-messages.h"

#define LIVOX_POINT_SIZE 19

/* By PointField's numbers. */
static const SwScalar scalars[] = {{0},      {'I', 1}, {'U', 1}, {'I', 2}, {'U', 2}, {'I', 4},
                                   {'U', 4}, {'F', 4}, {'F', 8}, {'I', 8}, {'U', 8}};

static gboolean is_livox(const SwChannel *channel)
{
    return g_str_has_suffix(channel->type, "/CustomMsg") && strstr(channel->type, "livox");
}

gboolean sw_channel_has_clouds(const SwChannel *channel)
{
    return (channel->serialisation == SW_SERIALISATION_ROS1 ||
            channel->serialisation == SW_SERIALISATION_CDR) &&
           (g_str_equal(channel->type, "sensor_msgs/PointCloud2") || is_livox(channel));
}

static void parse_point_cloud(SwWire *wire, SwCloudMessage *cloud)
{
    cloud->rows = sw_wire_uint(wire, 4);
    cloud->columns = sw_wire_uint(wire, 4);
    for (guint64 left = sw_wire_uint(wire, 4); left > 0 && !wire->bytes.overrun; left--) {
        SwBytes name = sw_wire_string(wire);
        guint64 offset = sw_wire_uint(wire, 4);
        guint64 type = sw_wire_uint(wire, 1);
        sw_wire_uint(wire, 4); /* the count, which some writers leave at zero */
        if (type > 0 && type < G_N_ELEMENTS(scalars))
            sw_layout_place(&cloud->layout, name, scalars[type], offset);
    }
    cloud->layout.big_endian = sw_wire_uint(wire, 1) != 0;
    sw_layout_set_record_size(&cloud->layout, sw_wire_uint(wire, 4));
    cloud->row_size = sw_wire_uint(wire, 4);
    cloud->data = sw_wire_array(wire);
    /* Filters often leave the step between rows as it was, or at zero. */
    if (cloud->row_size < cloud->columns * cloud->layout.record_size ||
        cloud->row_size * cloud->rows > cloud->data.size)
        cloud->row_size = cloud->columns * cloud->layout.record_size;
}

static void parse_livox(SwWire *wire, SwCloudMessage *cloud)
{
    static const struct {
        const char *name;
        SwScalar type;
    } fields[] = {{"offset_time", {'U', 4}},  {"x", {'F', 4}},   {"y", {'F', 4}},   {"z", {'F', 4}},
                  {"reflectivity", {'U', 1}}, {"tag", {'U', 1}}, {"line", {'U', 1}}};
    for (gsize i = 0; i < G_N_ELEMENTS(fields); i++)
        sw_layout_add(&cloud->layout, sw_bytes_of_text(fields[i].name), fields[i].type, 1);
    sw_layout_set_record_size(&cloud->layout, LIVOX_POINT_SIZE + (wire->base != NULL));
    cloud->layout.big_endian = wire->big_endian;
    cloud->time_unit = 1e-9;

    gint64 time_base = sw_nanoseconds(0, sw_wire_uint(wire, 8));
    cloud->stamp = cloud->stamp ? cloud->stamp : time_base;
    sw_wire_uint(wire, 4); /* the count, which the array repeats */
    cloud->unit = sw_bytes_u8(&wire->bytes);
    sw_bytes_skip(&wire->bytes, 3);
    cloud->rows = 1;
    cloud->columns = sw_wire_uint(wire, 4);
    cloud->data = wire->bytes;
}

/* The last point may lack the padding of its record. */
static gboolean holds_all_points(const SwCloudMessage *cloud)
{
    gsize last_record =
        (cloud->rows - 1) * cloud->row_size + (cloud->columns - 1) * cloud->layout.record_size;
    for (int role = 0; role < SW_ROLE_COUNT; role++) {
        const SwField *field = &cloud->layout.fields[role];
        gsize end = field->offset + field->type.size;
        if (end > cloud->layout.record_size || last_record + end > cloud->data.size)
            return FALSE;
    }
    return TRUE;
}

const char *sw_cloud_message_parse(const SwMessage *message, SwCloudMessage *cloud)
{
    SwWire wire = sw_wire(message);
    SwBytes frame;
    *cloud = (SwCloudMessage){sw_wire_framed_header(&wire, &frame)};
    sw_frame_name_copy(cloud->frame, frame);
    (is_livox(message->channel) ? parse_livox : parse_point_cloud)(&wire, cloud);
    guint64 points = (guint64)cloud->rows * cloud->columns;
    if (wire.bytes.overrun)
        return _("it is cut off");
    if (points == 0) {
        cloud->rows = 0;
        return NULL;
    }
    if (points > SW_MAX_SCAN_POINTS)
        return _("it claims more points than a scan may have");
    for (int role = SW_ROLE_X; role <= SW_ROLE_Z; role++)
        if (!sw_layout_has(&cloud->layout, role))
            return _("its points lack x, y or z");
    return holds_all_points(cloud) ? NULL : _("its data is shorter than its description says");
}

void sw_cloud_message_read(const SwCloudMessage *cloud, SwPointClock *clock, SwScan *scan)
{
    SwRecords records = {scan};
    gboolean is_packed = cloud->row_size == cloud->columns * cloud->layout.record_size;
    gsize rows = is_packed ? MIN(cloud->rows, 1) : cloud->rows;
    for (gsize row = 0; row < rows; row++)
        sw_records_append(&records, &cloud->layout,
                          sw_bytes_from(cloud->data, row * cloud->row_size),
                          cloud->columns * (cloud->rows / rows));
    scan->time = sw_nanoseconds_to_seconds(cloud->stamp);
    if (cloud->time_unit > 0)
        clock->unit = cloud->time_unit;
    sw_point_times_resolve(clock, &records, &cloud->layout);
}

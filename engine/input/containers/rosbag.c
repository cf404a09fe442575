/* The records of a ROS 1 bag, version 2.0. */
#include "input/clock.h"
#include "input/containers/chunked.h"
#include "input/parsing/text.h"

#define SIGNATURE "#ROSBAG V2.0\n"

enum {
    OP_MESSAGE = 2,
    OP_CHUNK = 5,
    OP_CHUNK_SUMMARY = 6,
    OP_CONNECTION = 7,
};

/* `key` ends with its "=". Overruns if there is no such field. */
static SwBytes find_field(SwBytes fields, const char *key)
{
    while (fields.size > 0) {
        SwBytes field = sw_bytes_take_sized(&fields);
        if (sw_bytes_start_with(field, key))
            return sw_bytes_from(field, strlen(key));
    }
    return sw_bytes_take(&fields, 1);
}

static guint64 get_number(SwBytes fields, const char *key, gsize size)
{
    return sw_bytes_at(find_field(fields, key), 0, size);
}

static gint64 get_time(SwBytes fields, const char *key)
{
    SwBytes time = find_field(fields, key);
    return sw_nanoseconds(sw_bytes_at(time, 0, 4), sw_bytes_at(time, 4, 4));
}

static SwBytes get_compression(SwBytes header)
{
    SwBytes name = find_field(header, "compression=");
    return sw_text_is(name, "none") ? sw_bytes("", 0) : name;
}

static guint64 measure(SwBytes start)
{
    SwBytes header = sw_bytes_take_sized(&start);
    guint64 size = sw_bytes_u32(&start);
    /* A chunk's size is filled in when it is closed; an open one reaches to the end of the file. */
    if (size == 0 && get_compression(header).size > 0)
        size = G_MAXUINT32;
    return start.overrun ? 0 : 2 * sizeof(guint32) + header.size + size;
}

static void declare_connection(SwBytes header, SwBytes data, SwDeclarations *declarations)
{
    if (g_hash_table_size(declarations->channel_by_number) < SW_MAX_CHANNELS)
        g_hash_table_insert(declarations->channel_by_number,
                            GUINT_TO_POINTER(get_number(header, "conn=", 4)),
                            sw_channels_add(declarations->channels, find_field(header, "topic="),
                                            find_field(data, "type="), SW_SERIALISATION_ROS1));
}

static SwRecord parse(SwBytes bytes, SwDeclarations *declarations)
{
    SwBytes header = sw_bytes_take_sized(&bytes);
    SwBytes data = sw_bytes_from(bytes, sizeof(guint32));
    switch (data.overrun ? 0 : get_number(header, "op=", 1)) {
    case OP_MESSAGE:
        return (SwRecord){
            SW_RECORD_MESSAGE,
            .message = {data,
                        g_hash_table_lookup(declarations->channel_by_number,
                                            GUINT_TO_POINTER(get_number(header, "conn=", 4))),
                        get_time(header, "time=")}};
    case OP_CHUNK:
        return (SwRecord){SW_RECORD_CHUNK,
                          .chunk = {get_compression(header), data, get_number(header, "size=", 4)}};
    case OP_CHUNK_SUMMARY:
        return (SwRecord){SW_RECORD_SPAN,
                          .span = {get_number(header, "chunk_pos=", 8),
                                   get_time(header, "start_time="), get_time(header, "end_time=")}};
    case OP_CONNECTION:
        declare_connection(header, data, declarations);
        return (SwRecord){SW_RECORD_OTHER};
    case 0:
        return (SwRecord){SW_RECORD_DAMAGED};
    default:
        return (SwRecord){SW_RECORD_OTHER};
    }
}

static gboolean find_index(SwBytes head, SwBytes tail, guint64 *position)
{
    sw_bytes_skip(&head, strlen(SIGNATURE));
    *position = get_number(sw_bytes_take_sized(&head), "index_pos=", 8);
    return *position > 0;
}

static gboolean recognise(SwBytes head)
{
    return sw_bytes_start_with(head, SIGNATURE);
}

static SwReader *rosbag_open(const SwReaderContext *context, GError **error)
{
    static const SwChunkedFormat format = {"ROS 1 bag", sizeof SIGNATURE - 1, measure, parse,
                                           find_index};
    return sw_chunked_open(&format, context, error);
}

const SwContainer sw_rosbag_container = {recognise, rosbag_open};

/* The records of an MCAP file. */
#include "input/clock.h"
#include "input/containers/chunked.h"

#define SIGNATURE "\x89MCAP0\r\n"
#define FRAME_SIZE 9 /* a code and a length */

enum {
    OP_FOOTER = 2,
    OP_SCHEMA = 3,
    OP_CHANNEL = 4,
    OP_MESSAGE = 5,
    OP_CHUNK = 6,
    OP_CHUNK_INDEX = 8,
    OP_DATA_END = 15,
};

static guint64 measure(SwBytes start)
{
    guint64 size = sw_bytes_at(start, 1, 8);
    return start.size < FRAME_SIZE ? 0 : FRAME_SIZE + MIN(size, G_MAXINT64);
}

static gint64 read_time(SwBytes *bytes)
{
    return sw_nanoseconds(0, sw_bytes_u64(bytes));
}

static void declare_schema(SwBytes *bytes, SwDeclarations *declarations)
{
    guint number = sw_bytes_u16(bytes);
    SwBytes type = sw_bytes_head(sw_bytes_take_sized(bytes), SW_MAX_NAME_BYTES);
    g_hash_table_insert(declarations->type_by_number, GUINT_TO_POINTER(number),
                        g_strndup((const char *)type.data, type.size));
}

static void declare_channel(SwBytes *bytes, SwDeclarations *declarations)
{
    guint number = sw_bytes_u16(bytes);
    const char *type =
        g_hash_table_lookup(declarations->type_by_number, GUINT_TO_POINTER(sw_bytes_u16(bytes)));
    SwBytes topic = sw_bytes_take_sized(bytes);
    SwBytes encoding = sw_bytes_take_sized(bytes);
    if (!bytes->overrun)
        g_hash_table_insert(declarations->channel_by_number, GUINT_TO_POINTER(number),
                            sw_channels_add(declarations->channels, topic,
                                            type ? sw_bytes_of_text(type) : encoding,
                                            sw_serialisation_find(encoding)));
}

static SwRecord parse_message(SwBytes *bytes, const SwDeclarations *declarations)
{
    SwRecord record = {SW_RECORD_MESSAGE};
    record.message.channel =
        g_hash_table_lookup(declarations->channel_by_number, GUINT_TO_POINTER(sw_bytes_u16(bytes)));
    sw_bytes_skip(bytes, 4); /* the sequence number */
    record.message.time = read_time(bytes);
    sw_bytes_skip(bytes, 8); /* when it was published */
    record.message.payload = *bytes;
    return record;
}

static SwRecord parse_chunk(SwBytes *bytes)
{
    SwRecord record = {SW_RECORD_CHUNK};
    sw_bytes_skip(bytes, 16); /* its first and last time */
    record.chunk.size = sw_bytes_u64(bytes);
    record.chunk.checksum = sw_bytes_u32(bytes);
    record.chunk.compression = sw_bytes_take_sized(bytes);
    guint64 stored_size = sw_bytes_u64(bytes);
    record.chunk.data = sw_bytes_head(*bytes, stored_size);
    return record;
}

static SwRecord parse(SwBytes bytes, SwDeclarations *declarations)
{
    SwRecord record = {SW_RECORD_OTHER};
    guint8 code = sw_bytes_u8(&bytes);
    sw_bytes_skip(&bytes, 8);
    if (code == OP_MESSAGE) {
        record = parse_message(&bytes, declarations);
    } else if (code == OP_CHUNK) {
        record = parse_chunk(&bytes);
    } else if (code == OP_SCHEMA) {
        declare_schema(&bytes, declarations);
    } else if (code == OP_CHANNEL) {
        declare_channel(&bytes, declarations);
    } else if (code == OP_CHUNK_INDEX) {
        record.kind = SW_RECORD_SPAN;
        record.span.start = read_time(&bytes);
        record.span.end = read_time(&bytes);
        record.span.position = sw_bytes_u64(&bytes);
    } else if (code == OP_DATA_END || code == OP_FOOTER) {
        record.kind = SW_RECORD_END;
    }
    if (code == 0 || bytes.overrun)
        record.kind = SW_RECORD_DAMAGED;
    return record;
}

static gboolean recognise(SwBytes head)
{
    return sw_bytes_start_with(head, SIGNATURE);
}

static gboolean find_index(SwBytes head, SwBytes tail, guint64 *position)
{
    *position = sw_bytes_at(tail, FRAME_SIZE, 8);
    return sw_bytes_at(tail, 0, 1) == OP_FOOTER &&
           recognise(sw_bytes_from(tail, SW_CHUNKED_TAIL_BYTES - strlen(SIGNATURE)));
}

static SwReader *mcap_open(const SwReaderContext *context, GError **error)
{
    static const SwChunkedFormat format = {"MCAP", sizeof SIGNATURE - 1, measure, parse,
                                           find_index};
    return sw_chunked_open(&format, context, error);
}

const SwContainer sw_mcap_container = {recognise, mcap_open};

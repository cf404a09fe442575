#include "bag-writer.h"

#include "reading.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <sqlite3.h>
#include <zlib.h>
#include <zstd.h>

#define PER_CHUNK 2
#define BILLION 1000000000

Wire wire_new(Encoding encoding)
{
    Wire wire = {g_string_new(NULL), encoding};
    if (encoding != ROS1)
        append_uint(wire.bytes, encoding == CDR ? 0x100 : 0, 4, FALSE);
    return wire;
}

void wire_uint(Wire *wire, guint64 value, gsize size)
{
    while (wire->encoding != ROS1 && (wire->bytes->len - 4) % size != 0)
        g_string_append_c(wire->bytes, 0);
    append_uint(wire->bytes, value, size, wire->encoding == CDR_BIG_ENDIAN);
}

void wire_array(Wire *wire, const void *data, gsize size)
{
    wire_uint(wire, size, 4);
    g_string_append_len(wire->bytes, data, (gssize)size);
}

void wire_string(Wire *wire, const char *text)
{
    wire_array(wire, text, strlen(text) + (wire->encoding != ROS1));
}

void wire_time(Wire *wire, gint64 nanoseconds)
{
    wire_uint(wire, (guint64)nanoseconds / BILLION, 4);
    wire_uint(wire, (guint64)nanoseconds % BILLION, 4);
}

void wire_header(Wire *wire, gint64 stamp)
{
    if (wire->encoding == ROS1)
        wire_uint(wire, 7, 4);
    wire_time(wire, stamp);
    wire_string(wire, "lidar");
}

static void message_clear(gpointer message)
{
    g_string_free(((Message *)message)->payload, TRUE);
}

GArray *messages_new(void)
{
    GArray *messages = g_array_new(FALSE, FALSE, sizeof(Message));
    g_array_set_clear_func(messages, message_clear);
    return messages;
}

void messages_add(GArray *messages, const char *topic, const char *type, gint64 time,
                  GString *payload)
{
    Message message = {topic, type, time, payload};
    g_array_append_val(messages, message);
}

GString *compress_with(const char *codec, const GString *content)
{
    gsize room = content->len + content->len / 50 + 1024;
    GString *packed = g_string_sized_new(room);
    guint size = (guint)room;
    if (!codec)
        return append_all(packed, content);
    if (g_str_equal(codec, "zstd"))
        size = (guint)ZSTD_compress(packed->str, room, content->str, content->len, 1);
    else if (g_str_equal(codec, "lz4"))
        size = (guint)LZ4F_compressFrame(packed->str, room, content->str, content->len, NULL);
    else
        BZ2_bzBuffToBuffCompress(packed->str, &size, content->str, (guint)content->len, 1, 0, 0);
    return g_string_set_size(packed, size);
}

/* A topic's number is the place of its first message. */
static guint get_number(const GArray *messages, guint index)
{
    guint first = 0;
    while (!g_str_equal(g_array_index(messages, Message, first).topic,
                        g_array_index(messages, Message, index).topic))
        first++;
    return first + 1;
}

static void put_sized(GString *to, const char *data, gsize size)
{
    append_uint(to, size, 4, FALSE);
    g_string_append_len(to, data, (gssize)size);
}

static void put_text(GString *to, const char *text)
{
    put_sized(to, text, strlen(text));
}

static void put_field(GString *to, const char *name, guint64 value, gsize size)
{
    append_uint(to, strlen(name) + size, 4, FALSE);
    append_uint(g_string_append(to, name), value, size, FALSE);
}

static void put_text_field(GString *to, const char *name, const char *value)
{
    g_autofree char *field = g_strconcat(name, value, NULL);
    put_text(to, field);
}

static guint64 to_ros_time(gint64 time)
{
    return (guint64)(time / BILLION) | (guint64)(time % BILLION) << 32;
}

/* Ends a record with `fields` and `data`, and empties the first. */
static void put_record(GString *to, const BagOptions *options, int code, GString *fields,
                       const GString *data)
{
    if (options->kind == ROSBAG) {
        put_field(fields, "op=", (guint64)code, 1);
        put_sized(to, fields->str, fields->len);
        put_sized(to, data ? data->str : "", data ? data->len : 0);
    } else {
        append_uint(to, (guint64)code, 1, FALSE);
        append_uint(to, fields->len + (data ? data->len : 0), 8, FALSE);
        g_string_append_len(append_all(to, fields), data ? data->str : "",
                            data ? (gssize)data->len : 0);
    }
    g_string_truncate(fields, 0);
}

static void declare(GString *to, const BagOptions *options, const Message *message, guint number)
{
    g_autoptr(GString) fields = g_string_new(NULL), data = g_string_new(NULL);
    if (options->kind == ROSBAG) {
        put_field(fields, "conn=", number, 4);
        put_text_field(fields, "topic=", message->topic);
        put_text_field(data, "type=", message->type);
        put_record(to, options, 7, fields, data);
        return;
    }
    append_uint(fields, number, 2, FALSE);
    put_text(fields, message->type);
    put_text(fields, options->encoding == ROS1 ? "ros1msg" : "ros2msg");
    put_text(fields, "");
    put_record(to, options, 3, fields, NULL);
    append_uint(fields, number * 0x10001ULL, 4, FALSE);
    put_text(fields, message->topic);
    put_text(fields, options->encoding == ROS1 ? "ros1" : "cdr");
    put_text(fields, "");
    put_record(to, options, 4, fields, NULL);
}

static void put_message(GString *to, const BagOptions *options, const Message *message,
                        guint number)
{
    g_autoptr(GString) fields = g_string_new(NULL);
    if (options->kind == ROSBAG) {
        put_field(fields, "conn=", number, 4);
        put_field(fields, "time=", to_ros_time(message->time), 8);
    } else {
        append_uint(fields, number, 6, FALSE);
        append_uint(fields, (guint64)message->time, 8, FALSE);
        append_uint(fields, 0, 8, FALSE);
    }
    put_record(to, options, options->kind == ROSBAG ? 2 : 5, fields, message->payload);
}

static void put_chunk(GString *to, const BagOptions *options, const GString *records,
                      gboolean is_open)
{
    g_autoptr(GString) fields = g_string_new(NULL),
                       packed = compress_with(options->compression, records);
    guint64 size = options->stated_size ? options->stated_size : records->len;
    if (options->kind == ROSBAG) {
        put_text_field(fields,
                       "compression=", options->compression ? options->compression : "none");
        put_field(fields, "size=", is_open ? 0 : size, 4);
        put_record(to, options, 5, fields, is_open ? NULL : packed);
        if (is_open)
            append_all(to, packed);
        return;
    }
    append_uint(fields, 0, 8, FALSE);
    append_uint(fields, 0, 8, FALSE);
    append_uint(fields, size, 8, FALSE);
    append_uint(fields, crc32_z(0, (const guint8 *)records->str, records->len), 4, FALSE);
    put_text(fields, options->compression ? options->compression : "");
    append_uint(fields, packed->len, 8, FALSE);
    put_record(to, options, 6, fields, packed);
}

static void put_span(GString *to, const BagOptions *options, guint64 position, gint64 start,
                     gint64 end)
{
    g_autoptr(GString) fields = g_string_new(NULL);
    if (options->kind == ROSBAG) {
        put_field(fields, "chunk_pos=", position, 8);
        put_field(fields, "start_time=", to_ros_time(start), 8);
        put_field(fields, "end_time=", to_ros_time(end), 8);
    } else {
        append_uint(fields, (guint64)start, 8, FALSE);
        append_uint(fields, (guint64)end, 8, FALSE);
        append_uint(fields, position, 8, FALSE);
    }
    put_record(to, options, options->kind == ROSBAG ? 6 : 8, fields, NULL);
}

static void put_chunks(GString *file, GString *index, const GArray *messages,
                       const BagOptions *options)
{
    const Message *all = (const Message *)messages->data;
    guint chunks = (options->count + PER_CHUNK - 1) / PER_CHUNK;
    for (guint i = 0; i < chunks; i++) {
        g_autoptr(GString) records = g_string_new(NULL);
        guint first = options->first + PER_CHUNK * (options->is_reversed ? chunks - 1 - i : i);
        guint end = MIN(first + PER_CHUNK, options->first + options->count);
        for (guint k = first; k < end; k++) {
            declare(records, options, &all[k], get_number(messages, k));
            declare(index, options, &all[k], get_number(messages, k));
            put_message(records, options, &all[k], get_number(messages, k));
        }
        if (options->has_no_chunks) {
            append_all(file, records);
            continue;
        }
        put_span(index, options, file->len, all[first].time, all[end - 1].time);
        put_chunk(file, options, records, options->is_unclosed && i == chunks - 1);
    }
}

static GString *make_chunked(const GArray *messages, const BagOptions *options)
{
    const char *signature = options->kind == ROSBAG ? "#ROSBAG V2.0\n" : "\x89MCAP0\r\n";
    g_autoptr(GString) fields = g_string_new(NULL), index = g_string_new(NULL);
    GString *file = g_string_new(signature);
    if (options->kind == ROSBAG)
        put_field(fields, "index_pos=", 0, 8);
    else
        append_uint(fields, 0, 8, FALSE);
    put_record(file, options, options->kind == ROSBAG ? 3 : 1, fields, NULL);
    put_chunks(file, index, messages, options);
    if (options->is_unclosed)
        return file;
    if (options->kind == ROSBAG) {
        guint64 position = GUINT64_TO_LE(file->len);
        memcpy(file->str + strlen(signature) + 8 + strlen("index_pos="), &position, 8);
        return append_all(file, index);
    }
    append_uint(fields, 0, 4, FALSE);
    put_record(file, options, 15, fields, NULL);
    append_uint(fields, file->len, 8, FALSE);
    append_uint(fields, 0, 8, FALSE);
    append_uint(fields, 0, 4, FALSE);
    put_record(append_all(file, index), options, 2, fields, NULL);
    return g_string_append(file, signature);
}

static void insert_message(sqlite3 *database, const BagOptions *options, const Message *message,
                           guint number)
{
    g_autoptr(GString) data = compress_with(options->compression, message->payload);
    g_autoptr(GString) type = g_string_new(message->type);
    g_string_replace(type, "/", "/msg/", 1);
    g_autofree char *topic =
        g_strdup_printf("INSERT OR IGNORE INTO topics VALUES (%u, '%s', '%s', 'cdr')", number,
                        message->topic, type->str);
    sqlite3_stmt *insert = NULL;
    g_assert_cmpint(sqlite3_exec(database, topic, NULL, NULL, NULL), ==, SQLITE_OK);
    sqlite3_prepare_v2(database, "INSERT INTO messages VALUES (NULL, ?, ?, ?)", -1, &insert, NULL);
    sqlite3_bind_int(insert, 1, (int)number);
    sqlite3_bind_int64(insert, 2, message->time);
    sqlite3_bind_blob(insert, 3, data->str, (int)data->len, SQLITE_STATIC);
    g_assert_cmpint(sqlite3_step(insert), ==, SQLITE_DONE);
    sqlite3_finalize(insert);
}

static GString *make_database(const GArray *messages, const BagOptions *options)
{
    sqlite3 *database = NULL;
    sqlite3_int64 size = 0;
    sqlite3_open(":memory:", &database);
    sqlite3_exec(database,
                 "PRAGMA page_size = 512;"
                 "CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
                 "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);"
                 "CREATE INDEX timestamp_idx ON messages(timestamp)",
                 NULL, NULL, NULL);
    for (guint i = 0; i < options->count; i++) {
        guint k = options->first + (options->is_reversed ? options->count - 1 - i : i);
        insert_message(database, options, &g_array_index(messages, Message, k),
                       get_number(messages, k));
    }
    guint8 *content = sqlite3_serialize(database, "main", &size, 0);
    GString *file = g_string_new_len((const char *)content, size);
    sqlite3_free(content);
    sqlite3_close(database);
    return file;
}

GString *bag_make(const GArray *messages, BagOptions options)
{
    options.count = options.count ? options.count : messages->len;
    return (options.kind == DB3 ? make_database : make_chunked)(messages, &options);
}

/* Writes ROS messages and the three kinds of bag. It shares no code with the reader. */
#pragma once

#include <glib.h>

#define BAG_START G_GINT64_CONSTANT(1700002000000000000) /* nanoseconds since 1970 */

typedef enum {
    ROS1,
    CDR,
    CDR_BIG_ENDIAN
} Encoding;

typedef struct {
    GString *bytes;
    Encoding encoding;
} Wire;

Wire wire_new(Encoding encoding);
void wire_uint(Wire *wire, guint64 value, gsize size);
void wire_array(Wire *wire, const void *data, gsize size);
void wire_string(Wire *wire, const char *text);
void wire_time(Wire *wire, gint64 nanoseconds);
void wire_header(Wire *wire, gint64 stamp);

typedef struct {
    const char *topic, *type;
    gint64 time;
    GString *payload;
} Message;

/* Of Message, whose payloads it frees. */
GArray *messages_new(void);
void messages_add(GArray *messages, const char *topic, const char *type, gint64 time,
                  GString *payload);

typedef struct {
    enum {
        ROSBAG,
        MCAP,
        DB3
    } kind;
    const char *compression; /* of chunks, or for DB3 of messages; or NULL */
    Encoding encoding;
    gboolean is_unclosed;   /* without its index, and for ROSBAG with its last chunk open */
    gboolean is_reversed;   /* the chunks or rows stand in the opposite order */
    guint first, count;     /* the messages to write; a count of 0 for all */
    gboolean has_no_chunks; /* MCAP only */
    guint64 stated_size;    /* of each chunk, if that is to be false */
} BagOptions;

/* Each chunk has two messages. */
GString *bag_make(const GArray *messages, BagOptions options);

GString *compress_with(const char *codec, const GString *content);

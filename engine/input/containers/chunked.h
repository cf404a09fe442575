/* What ROS 1 bags and MCAP files share: a run of records, some of them compressed chunks of more
 * records, and at the end an index that an interrupted recording lacks. */
#pragma once

#include "input/containers/container.h"

typedef struct {
    guint64 position;
    gint64 start, end; /* the times of its first and last message */
} SwChunkSpan;

typedef struct {
    SwBytes compression; /* empty for none */
    SwBytes data;        /* as much of it as is there */
    guint64 size;        /* once expanded; 0 if the writer did not get to say */
    guint32 checksum;    /* CRC-32 of the expanded bytes, or 0 */
} SwChunk;

typedef struct {
    enum {
        SW_RECORD_OTHER,
        SW_RECORD_MESSAGE,
        SW_RECORD_CHUNK,
        SW_RECORD_SPAN, /* the index's entry for a chunk */
        SW_RECORD_END,  /* of the messages */
        SW_RECORD_DAMAGED,
    } kind;
    SwMessage message; /* its channel is NULL if that was never declared */
    SwChunk chunk;
    SwChunkSpan span;
} SwRecord;

/* What the records so far have declared, by the file's own numbers. */
typedef struct {
    SwChannels *channels;
    GHashTable *channel_by_number; /* borrowed from `channels` */
    GHashTable *type_by_number;    /* owned strings */
} SwDeclarations;

typedef struct {
    const char *name;
    guint64 first_record;
    /* The whole size of the record that `start` begins with. 0 if `start` is too short to say. */
    guint64 (*measure)(SwBytes start);
    /* `bytes` ends with the record, or before that if the file does. */
    SwRecord (*parse)(SwBytes bytes, SwDeclarations *declarations);
    /* From the two ends of the file: FALSE if it was never closed. `position` may stay 0. */
    gboolean (*find_index)(SwBytes head, SwBytes tail, guint64 *position);
} SwChunkedFormat;

#define SW_CHUNKED_TAIL_BYTES 37

SwReader *sw_chunked_open(const SwChunkedFormat *format, const SwReaderContext *context,
                          GError **error);

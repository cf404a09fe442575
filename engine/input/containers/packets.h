/* What a container of sensors' packets implements. It knows nothing of any sensor. */
#pragma once

#include "input/parsing/bytes.h"
#include "input/warnings.h"

typedef struct {
    SwBytes payload; /* valid until the next packet is read */
    guint64 stream;  /* the same for all packets of one sender */
    gint64 time;     /* when it was recorded, in nanoseconds since 1970 */
} SwPacket;

typedef struct SwPacketReader SwPacketReader;

/* The first member of each implementation. */
struct SwPacketReader {
    /* FALSE at the end, or on a failure. Damage ends the packets with a warning. */
    gboolean (*next)(SwPacketReader *reader, SwPacket *packet, GError **error);
    double (*get_progress)(const SwPacketReader *reader);
    /* The name by which a user chooses the stream. The caller frees it. */
    char *(*name_stream)(const SwPacketReader *reader, guint64 stream);
    void (*free)(SwPacketReader *reader);
    const char *format;
    guint64 clipped_packets; /* that were recorded only in part, and so passed over */
};

typedef struct {
    gboolean (*recognise)(SwBytes head);
    /* `path` and `warnings`, which may be NULL, must outlive the reader. */
    SwPacketReader *(*open)(const char *path, SwWarnings *warnings, GError **error);
} SwPacketContainer;

extern const SwPacketContainer sw_capture_container;

static inline void sw_packet_reader_free(SwPacketReader *reader)
{
    if (reader)
        reader->free(reader);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPacketReader, sw_packet_reader_free)

/* What a container of packets or messages implements: a file of its own and a row in parts.c. It
 * knows nothing of what the messages mean. */
#pragma once

#include "input/containers/channels.h"
#include "input/warnings.h"

typedef struct {
    SwBytes payload; /* valid until the next message is read */
    SwChannel *channel;
    gint64 time; /* when it was recorded, in nanoseconds, as sw_nanoseconds() bounds them */
} SwMessage;

/* What is lent to a reader, for as long as that lives. */
typedef struct {
    const char *path;     /* for messages to the user */
    const char *location; /* where the bytes are, but only while the reader is being opened */
    SwChannels *channels;
    SwWarnings *warnings; /* or NULL */
} SwReaderContext;

typedef struct SwReader SwReader;

/* The first member of each implementation. */
struct SwReader {
    /* FALSE at the end, or on a failure. Damage is passed over, or ends them, with a warning. */
    gboolean (*next)(SwReader *reader, SwMessage *message, GError **error);
    double (*get_progress)(const SwReader *reader);
    void (*free)(SwReader *reader);
    const char *format;
    guint64 clipped_packets; /* that were recorded only in part, and so passed over */
    gboolean is_unsorted;    /* its index shows that it goes back in time by seconds */
};

typedef struct {
    gboolean (*recognise)(SwBytes head);
    SwReader *(*open)(const SwReaderContext *context, GError **error);
    gboolean counts_from_zero; /* the times in each file do, for want of a recorder's clock */
} SwContainer;

extern const SwContainer sw_pcap_container, sw_pcapng_container, sw_rosbag_container,
    sw_rosbag2_container, sw_mcap_container, sw_lvx_container, sw_livox_csv_container;

static inline void sw_reader_free(SwReader *reader)
{
    if (reader)
        reader->free(reader);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwReader, sw_reader_free)

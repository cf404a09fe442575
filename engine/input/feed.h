/* All the files of a recording as one run of sensors' packets and cloud messages. */
#pragma once

#include "input/containers/container.h"

typedef struct SwFeed SwFeed;

/* `paths` has at least one. If `followed` is given, a file in which that channel does not carry on
 * from the file before is left out. Everything is borrowed, and `warnings` may be NULL. */
SwFeed *sw_feed_open(const GPtrArray *paths, SwChannels *channels, const SwChannel *followed,
                     SwWarnings *warnings, GError **error);
void sw_feed_free(SwFeed *feed);

/* A message with a cloud, transforms or an IMU's sample, as its channel tells, or else a packet.
 * FALSE at the end or on a failure. */
gboolean sw_feed_next(SwFeed *feed, SwMessage *message, GError **error);

/* What the container says of the packet that was just given, whose own time may be a driver's. */
typedef struct {
    gint64 recorded;
    SwBytes frame; /* may be empty */
} SwEnvelope;

SwEnvelope sw_feed_get_envelope(const SwFeed *feed, const SwMessage *packet);

/* Whether the current file is known to hold topics one after another. */
gboolean sw_feed_is_unsorted(const SwFeed *feed);

/* From here on it gives every message as the bag has it, of any type. */
void sw_feed_give_all(SwFeed *feed);

double sw_feed_get_progress(const SwFeed *feed);

/* Of the first file. */
const char *sw_feed_get_format(const SwFeed *feed);

/* How many packets were recorded only in part. */
guint64 sw_feed_count_clipped(const SwFeed *feed);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwFeed, sw_feed_free)

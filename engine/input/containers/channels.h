/* The topics or senders of a recording. All its files and readers share them, so that two messages
 * belong together exactly if they point to the same channel. */
#pragma once

#include "input/parsing/bytes.h"

typedef enum {
    SW_SERIALISATION_NONE, /* a sensor's packet, as it was sent */
    SW_SERIALISATION_ROS1,
    SW_SERIALISATION_CDR,
    SW_SERIALISATION_FOREIGN,
} SwSerialisation;

typedef struct {
    char *name; /* by which a user chooses it; UTF-8 */
    char *type; /* as ROS 1 spells it, such as "sensor_msgs/PointCloud2"; "" for packets */
    SwSerialisation serialisation;
    const char *model;   /* of the sensor, where the container names it; static */
    gboolean is_ignored; /* set by the consumer, so that a reader need not fetch the payloads */
} SwChannel;

typedef struct {
    GPtrArray *all; /* in order of appearance */
    GHashTable *by_key;
} SwChannels;

SwChannels *sw_channels_new(void);
void sw_channels_free(SwChannels *channels);

/* Finds or adds a channel, which `channels` owns. NULL if there are too many. */
SwChannel *sw_channels_add(SwChannels *channels, SwBytes name, SwBytes type,
                           SwSerialisation serialisation);

/* The same for a sender of packets. */
SwChannel *sw_channels_add_sender(SwChannels *channels, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* "ros1" and "cdr" are known; some tools that convert bags leave out the second. */
SwSerialisation sw_serialisation_find(SwBytes name);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwChannels, sw_channels_free)

/* Says what a bag or capture holds instead of LiDAR data. */
#pragma once

#include "input/feed.h"

/* UDP packets that are no known sensor's. */
typedef struct {
    guint64 count;
    SwMessage largest; /* only its size and channel are used */
} SwOtherPackets;

/* `feed` has been read to its end, and gave `warnings`. Gives FALSE. */
gboolean sw_fail_without_lidar(GError **error, const char *path, const SwFeed *feed,
                               const SwChannels *channels, const SwOtherPackets *others,
                               const SwWarnings *warnings);

/* Puts cloud messages on one steady timeline: by their own stamps for as long as those make sense,
 * and across a jump by the recorder's clock. */
#pragma once

#include "input/clouds/point-times.h"
#include "input/sensors/timeline.h"

#define SW_REMEMBERED_CLOUDS 32

typedef struct {
    gint64 stamp, recorded; /* nanoseconds */
    guint64 digest;         /* tells a repeated cloud from another with the same stamp */
} SwCloudArrival;

/* Zero-filled is ready, once `scan_period` is set. The rest is private. */
typedef struct {
    double scan_period; /* seconds; what is a jump, and what a delay, is measured in these */
    gint64 time;        /* of the latest cloud */
    SwCloudArrival latest, recent[SW_REMEMBERED_CLOUDS];
    guint64 count;
} SwCloudStamps;

/* Gives the cloud's time in nanoseconds, unless it is a repeat, and so stale. That of an overtaken
 * cloud is no later than the one before. */
SwPacketOrder sw_cloud_stamps_advance(SwCloudStamps *stamps, const SwPointClock *clock,
                                      SwCloudArrival cloud, gint64 *time);

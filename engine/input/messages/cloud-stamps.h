/* Puts cloud messages on one steady timeline: by their own stamps for as long as those make sense,
 * and across a jump by the recorder's clock. */
#pragma once

#include "input/clouds/point-times.h"
#include "input/sensors/timeline.h"

/* Zero-filled is ready. Only `time` is public. */
typedef struct {
    gint64 time; /* of the last cloud that was not stale, in nanoseconds */
    gboolean has_started;
    gint64 stamp, recorded;
} SwCloudStamps;

SwPacketOrder sw_cloud_stamps_advance(SwCloudStamps *stamps, const SwPointClock *clock,
                                      gint64 stamp, gint64 recorded);

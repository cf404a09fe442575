/* The beams of a spinning sensor, learnt from the elevations of its points. */
#pragma once

#include "base/cloud.h"

#define SW_FAN_BINS 2048 /* of the elevation's sine, so 0.056 degrees each near the horizon */

/* Zero-filled knows no beams. */
typedef struct {
    double apex; /* the height at which the beams meet, which is not 0 in a vehicle's frame */
    guint scans, points;
    guint bins[SW_FAN_BINS];
    guint16 beams[SW_FAN_BINS]; /* for each bin, counted from the lowest */
} SwFan;

/* Learns from a recording's first scans. FALSE for as long as none has shown a fan. */
gboolean sw_fan_learn(SwFan *fan, const SwCloud *cloud);

/* Less than SW_FAN_BINS / 2. */
guint16 sw_fan_beam_of(const SwFan *fan, SwVec3 point);

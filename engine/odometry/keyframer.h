/* Merges tracked scans into keyframes. On the tracker's thread. */
#pragma once

#include "base/settings.h"
#include "odometry/keyframe.h"
#include "odometry/tracked-scan.h"

typedef struct SwKeyframer SwKeyframer;

/* `settings` must outlive it. */
SwKeyframer *sw_keyframer_new(const SwSettings *settings);
void sw_keyframer_free(SwKeyframer *keyframer);

/* The points of a lost scan are left out. One that is adrift begins a keyframe whose step is loose.
 * Without a covariance, one is assumed from the scan's health. */
void sw_keyframer_add(SwKeyframer *keyframer, const SwTrackedScan *tracked);

/* Completes the keyframe in progress, if there is one. */
void sw_keyframer_flush(SwKeyframer *keyframer);

/* The oldest complete keyframe, or NULL. The caller frees it. */
SwKeyframe *sw_keyframer_pop(SwKeyframer *keyframer);

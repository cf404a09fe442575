/* Merges tracked scans into keyframes. On the tracker's thread. */
#pragma once

#include "odometry/odometry.h"

typedef struct SwKeyframer SwKeyframer;

/* How far one scan's step may be wrong, along and about the odometry frame's axes. */
typedef struct {
    SwMat3 translation, rotation;
} SwStepCovariance;

/* The same, in a frame that is turned by `other_from_frame`. */
SwStepCovariance sw_step_covariance_turn(const SwStepCovariance *covariance,
                                         SwQuat other_from_frame);

/* `settings` must outlive it. */
SwKeyframer *sw_keyframer_new(const SwSettings *settings);
void sw_keyframer_free(SwKeyframer *keyframer);

/* `sweep` is odometry_from_sensor. The points of a lost scan are left out. Without a `covariance`,
 * one is assumed from the scan's health. */
void sw_keyframer_add(SwKeyframer *keyframer, const SwPreparedScan *scan, const SwSweep *sweep,
                      const SwStepCovariance *covariance);

/* For a scan that nothing joins to those before. It begins a keyframe whose step is loose, and its
 * points are kept whatever its health. */
void sw_keyframer_add_adrift(SwKeyframer *keyframer, const SwPreparedScan *scan,
                             const SwSweep *sweep);

/* Completes the keyframe in progress, if there is one. */
void sw_keyframer_flush(SwKeyframer *keyframer);

/* The oldest complete keyframe, or NULL. The caller frees it. */
SwKeyframe *sw_keyframer_pop(SwKeyframer *keyframer);

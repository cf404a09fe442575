/* What is worked out once from a keyframe's cloud, and stored with the keyframe. */
#pragma once

#include "base/settings.h"
#include "graph/ground.h"
#include "odometry/keyframe.h"

typedef struct {
    SwGround ground;
    GBytes *descriptor; /* what the place looks like; opaque, of any size, and may be NULL */
} SwPlace;

/* Needs the keyframe's cloud. Any thread may call. With loops off there is no descriptor; a later
 * search makes those that it lacks from the clouds. */
SwPlace sw_place_describe(const SwSettings *settings, const SwKeyframe *keyframe);
void sw_place_clear(SwPlace *place);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwPlace, sw_place_clear)

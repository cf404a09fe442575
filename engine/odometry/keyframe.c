#include "odometry/keyframe.h"

SwKeyframe *sw_keyframe_new(void)
{
    SwKeyframe *keyframe = g_new0(SwKeyframe, 1);
    keyframe->odometry_from_keyframe = SW_POSE_IDENTITY;
    keyframe->sweeps = g_array_new(FALSE, FALSE, sizeof(SwSweep));
    return keyframe;
}

void sw_keyframe_free(SwKeyframe *keyframe)
{
    if (!keyframe)
        return;
    g_array_unref(keyframe->sweeps);
    sw_cloud_free(keyframe->cloud);
    g_free(keyframe);
}

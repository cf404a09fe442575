#include "odometry/keyframe.h"

#define LOOSE_DEVIATION 1.0 /* metres */

SwKeyframe *sw_keyframe_new(void)
{
    SwKeyframe *keyframe = g_new0(SwKeyframe, 1);
    keyframe->recording = SW_FIRST_RECORDING;
    keyframe->predecessor = SW_NO_KEYFRAME;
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

gboolean sw_keyframe_step_is_loose(const SwKeyframe *keyframe)
{
    const double(*m)[6] = keyframe->information.m;
    return keyframe->predecessor != SW_NO_KEYFRAME &&
           (m[0][0] + m[1][1] + m[2][2]) / 3 < pow(LOOSE_DEVIATION, -2);
}

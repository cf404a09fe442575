#include "odometry/viewpoint.h"

const SwSweep *sw_viewpoint_sweep(const SwKeyframe *keyframe, float time)
{
    const SwSweep *nearest = NULL;
    double wanted = keyframe->time + time;
    for (guint i = 0; i < keyframe->sweeps->len; i++) {
        const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
        if (!nearest || fabs(sweep->time - wanted) < fabs(nearest->time - wanted))
            nearest = sweep;
    }
    return nearest;
}

SwPose sw_viewpoint_at(const SwKeyframe *keyframe, float time, guint sensor)
{
    const SwSweep *nearest = sw_viewpoint_sweep(keyframe, time);
    SwPose pose =
        nearest ? sw_sweep_pose_at(nearest, (nearest->begin + nearest->end) / 2) : SW_POSE_IDENTITY;
    pose.translation = sw_pose_apply(pose, keyframe->rig.origins[sensor]);
    return pose;
}

#include "odometry/viewpoint.h"

SwPose sw_viewpoint_at(const SwKeyframe *keyframe, float time, guint sensor)
{
    const SwSweep *nearest = NULL;
    double wanted = keyframe->time + time;
    for (guint i = 0; i < keyframe->sweeps->len; i++) {
        const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
        if (!nearest || fabs(sweep->time - wanted) < fabs(nearest->time - wanted))
            nearest = sweep;
    }
    SwPose pose =
        nearest ? sw_sweep_pose_at(nearest, (nearest->begin + nearest->end) / 2) : SW_POSE_IDENTITY;
    pose.translation = sw_pose_apply(pose, keyframe->rig.origins[sensor]);
    return pose;
}

#include "odometry/sweep.h"

SwPose sw_sweep_pose_at(const SwSweep *sweep, double offset)
{
    if (sweep->n_knots < 2 || !(sweep->end > sweep->begin))
        return sweep->knots[0];
    double along = (offset - sweep->begin) / (sweep->end - sweep->begin) * (sweep->n_knots - 1);
    int segment = (int)CLAMP(along, 0, sweep->n_knots - 2);
    return sw_pose_interpolate(sweep->knots[segment], sweep->knots[segment + 1], along - segment);
}

SwSweep sw_sweep_move(const SwSweep *sweep, SwPose other_from_frame)
{
    SwSweep moved = *sweep;
    for (int i = 0; i < sweep->n_knots; i++)
        moved.knots[i] = sw_pose_compose(other_from_frame, sweep->knots[i]);
    return moved;
}

void sw_sweep_deskew(const SwSweep *sweep, SwCloud *cloud)
{
    for (guint i = 0; i < cloud->count; i++) {
        SwPose pose = sw_sweep_pose_at(sweep, cloud->time[i]);
        sw_cloud_set_position(cloud, i, sw_pose_apply(pose, sw_cloud_position(cloud, i)));
    }
}

const char *sw_health_name(SwHealth health)
{
    static const char *const names[SW_HEALTH_COUNT] = {"good", "weak", "recovered", "lost"};
    return names[health];
}

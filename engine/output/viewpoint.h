/* From where a stored point was seen. */
#pragma once

#include "odometry/keyframe.h"

/* keyframe_from_sensor, halfway through the scan whose stamp is `time` after the keyframe's. */
SwPose sw_viewpoint_at(const SwKeyframe *keyframe, float time);

/* The end of the run of points, from `first` on, that one scan saw. */
static inline guint sw_viewpoint_run_end(const SwCloud *cloud, guint first)
{
    guint end = first + 1;
    while (end < cloud->count && cloud->time[end] == cloud->time[first])
        end++;
    return end;
}

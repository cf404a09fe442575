/* From where a stored point was seen. */
#pragma once

#include "odometry/keyframe.h"

/* That of the scan whose stamp is `time` after the keyframe's. NULL if it has no sweeps. */
const SwSweep *sw_viewpoint_sweep(const SwKeyframe *keyframe, float time);

/* keyframe_from_sensor, halfway through that scan. It has
 * the axes of the cloud's frame, and lies where that sensor's rays begin. */
SwPose sw_viewpoint_at(const SwKeyframe *keyframe, float time, guint sensor);

/* The same for point `i` of a cloud in the keyframe's frame. */
static inline SwPose sw_viewpoint_of(const SwKeyframe *keyframe, const SwCloud *cloud, guint i)
{
    return sw_viewpoint_at(keyframe, cloud->time[i],
                           sw_sensor_rig_sensor_of(&keyframe->rig, cloud, i));
}

/* The end of the run of points, from `first` on, that one sensor saw in one scan, and of which all
 * or none are specks. */
static inline guint sw_viewpoint_run_end(const SwCloud *cloud, guint first)
{
    guint end = first + 1;
    while (end < cloud->count && cloud->time[end] == cloud->time[first] &&
           (cloud->ring[end] ^ cloud->ring[first]) < SW_RING_SPECK)
        end++;
    return end;
}

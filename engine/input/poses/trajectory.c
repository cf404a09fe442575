#include "input/poses/trajectory.h"

#include "input/clock.h"

/* Seconds. A pose may be stamped with the end of its scan, and the scan with its start. */
#define REACH 0.12
#define LONGEST_SCAN 0.25

/* A gap is bridged if it lasts no more than a second or some usual intervals, or if the sensor
 * hardly moved: keyframes are far apart in time wherever it stood still. */
#define BRIDGED_SECONDS 1.0
#define BRIDGED_INTERVALS 4
#define BRIDGED_STEPS 2

static const SwStampedPose *poses_of(const SwTrajectory *trajectory)
{
    return &g_array_index(trajectory->path, SwStampedPose, 0);
}

SwTrajectory sw_trajectory_init(GArray *path)
{
    SwTrajectory trajectory = {g_array_ref(path)};
    const SwStampedPose *poses = poses_of(&trajectory);
    g_autofree double *times = g_new(double, path->len), *along = g_new0(double, path->len);
    for (guint i = 0; i < path->len; i++) {
        times[i] = poses[i].time;
        if (i > 0)
            along[i] = along[i - 1] +
                       sw_vec3_distance(poses[i - 1].pose.translation, poses[i].pose.translation);
    }
    trajectory.interval = sw_median_step(times, path->len);
    trajectory.step = sw_median_step(along, path->len);
    return trajectory;
}

void sw_trajectory_clear(SwTrajectory *trajectory)
{
    g_clear_pointer(&trajectory->path, g_array_unref);
}

double sw_trajectory_begin(const SwTrajectory *trajectory)
{
    return poses_of(trajectory)[0].time;
}

double sw_trajectory_end(const SwTrajectory *trajectory)
{
    return poses_of(trajectory)[trajectory->path->len - 1].time;
}

/* The first of the two neighbours between which, or nearest to which, the time lies. */
static const SwStampedPose *find_segment(const SwTrajectory *trajectory, double time)
{
    const SwStampedPose *poses = poses_of(trajectory);
    guint low = 0, high = trajectory->path->len - 1;
    while (high - low > 1) {
        guint middle = low + (high - low) / 2;
        *(poses[middle].time <= time ? &low : &high) = middle;
    }
    return &poses[low];
}

gboolean sw_trajectory_covers(const SwTrajectory *trajectory, double time)
{
    const SwStampedPose *from = find_segment(trajectory, time);
    const SwStampedPose *to = from + (trajectory->path->len > 1);
    if (fabs(time - from->time) <= REACH || fabs(time - to->time) <= REACH)
        return TRUE;
    return time > from->time && time < to->time &&
           (to->time - from->time <=
                MAX(BRIDGED_SECONDS, BRIDGED_INTERVALS * trajectory->interval) ||
            sw_vec3_distance(from->pose.translation, to->pose.translation) <=
                BRIDGED_STEPS * trajectory->step);
}

SwPose sw_trajectory_at(const SwTrajectory *trajectory, double time)
{
    const SwStampedPose *from = find_segment(trajectory, time), *to = from + 1;
    if (trajectory->path->len == 1)
        return from->pose;
    time = CLAMP(time, from->time - LONGEST_SCAN, to->time + LONGEST_SCAN);
    return sw_pose_interpolate(from->pose, to->pose, (time - from->time) / (to->time - from->time));
}

/* A path as a function of time: interpolated between its poses, and unknown in its gaps. */
#pragma once

#include "input/poses/path-file.h"

typedef struct {
    GArray *path;          /* a reference; at least one pose */
    double interval, step; /* the median seconds and metres from one pose to the next */
} SwTrajectory;

SwTrajectory sw_trajectory_init(GArray *path);
void sw_trajectory_clear(SwTrajectory *trajectory);

double sw_trajectory_begin(const SwTrajectory *trajectory);
double sw_trajectory_end(const SwTrajectory *trajectory);

/* FALSE before the first pose, after the last, and where poses are missing in between. */
gboolean sw_trajectory_covers(const SwTrajectory *trajectory, double time);

/* Beyond either end the motion goes on for as long as a scan may last, and then rests. */
SwPose sw_trajectory_at(const SwTrajectory *trajectory, double time);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwTrajectory, sw_trajectory_clear)

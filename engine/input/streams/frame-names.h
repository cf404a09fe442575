/* What the name of a ROS frame suggests. None of it is proof. */
#pragma once

#include <glib.h>

/* "odom", "map" and the like, in any namespace. */
gboolean sw_frame_is_named_for_world(const char *frame);

/* "base_link" and the like. */
gboolean sw_frame_is_named_for_vehicle(const char *frame);

/* "lidar_top", "velodyne" and the like, but not "laser", which mostly scans one plane. */
gboolean sw_frame_is_named_for_lidar(const char *frame);

/* Reads a sensor's path from text. A path is a GArray of SwStampedPose, by rising time.
 *
 * A line of TUM is "time x y z qx qy qz qw". One of KITTI is a pose's 3x4 matrix, row by row. */
#pragma once

#include "base/pose.h"

typedef struct {
    double time;
    SwPose pose;
} SwStampedPose;

/* Reads either format. KITTI has no times: `has_times` is then cleared, and poses are at 10 Hz. */
GArray *sw_path_read(const char *file, gboolean *has_times, GError **error);

/* Whether a file begins as a path does. Reads only its start. */
gboolean sw_path_recognise(const char *file);

/* The "Tr" line of KITTI's calib.txt. */
gboolean sw_path_read_calibration(const char *file, SwPose *camera_from_sensor, GError **error);

/* Turns the poses of KITTI's camera into those of its LiDAR, by that line. */
gboolean sw_path_apply_calibration(GArray *path, const char *file, GError **error);

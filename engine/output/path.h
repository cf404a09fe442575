/* The sensor's path as text. A path is a GArray of SwStampedPose, by rising time.
 *
 * A line of TUM is "time x y z qx qy qz qw". One of KITTI is a pose's 3x4 matrix, row by row. */
#pragma once

#include "base/pose.h"

typedef struct {
    double time;
    SwPose pose;
} SwStampedPose;

void sw_path_append_tum(GString *text, const SwStampedPose *stamped);
void sw_path_append_kitti(GString *text, const SwStampedPose *stamped);

/* Reads either format. KITTI has no times: `has_times` is then cleared, and poses are at 10 Hz. */
GArray *sw_path_read(const char *file, gboolean *has_times, GError **error);

/* Turns the poses of KITTI's camera into those of its LiDAR, by the "Tr" line of a calib.txt. */
gboolean sw_path_apply_calibration(GArray *path, const char *file, GError **error);

/* Where a recording's poses may be found. */
#pragma once

#include "input/containers/channels.h"

/* The pose topics among `channels`, which may be NULL, and the absolute paths of the pose files
 * in and beside the recording. The caller frees them. */
GStrv sw_pose_candidates_list(const char *recording_path, const SwChannels *channels);

/* The calib.txt beside a pose file or a recording, or NULL. The caller frees it. */
char *sw_pose_calibration_find(const char *pose_file, const char *recording_path);

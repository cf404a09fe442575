/* Writes the sensor's path as text, in the forms that input/poses/path-file.h reads. */
#pragma once

#include "input/poses/path-file.h"

void sw_path_append_tum(GString *text, const SwStampedPose *stamped);
void sw_path_append_kitti(GString *text, const SwStampedPose *stamped);

/* G. Kim and A. Kim's Scan Context: the greatest height in each ring and sector about the sensor.
 */
#pragma once

#include "odometry/keyframe.h"

GBytes *sw_scan_context_describe(const SwKeyframe *keyframe);

/* The mean cosine distance between sectors at the best turn, from 0 for the same place to 1. It is
 * 1 too if either is NULL or is not a Scan Context. */
double sw_scan_context_distance(GBytes *first, GBytes *second);

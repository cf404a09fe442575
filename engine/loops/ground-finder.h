/* The ground plane of one keyframe, by RANSAC (AGPC-SLAM, algorithm 1) and a robust fit. */
#pragma once

#include "graph/ground.h"
#include "odometry/keyframe.h"

/* The largest plane near the sensor that lies more beneath or above it than beside it. Needs the
 * keyframe's cloud. */
SwGround sw_find_ground(const SwKeyframe *keyframe);

/* Lays a gyro's rates on the turns of a path, with no guess: at every offset of the clock, the
 * rotation and scale that fit best are found in closed form. */
#pragma once

#include "odometry/imu/samples.h"
#include "registration/sweep.h"

/* Turns are means over the steps, in radians, and leave out a steady rate, which a bias could give.
 */
typedef struct {
    double time_offset;
    SwQuat sensor_from_imu;
    double scale;         /* rad/s for each unit of a reading */
    SwVec3 axis;          /* of most of the turning, in the sensor's frame */
    double turning;       /* of the path */
    double miss;          /* what the gyro leaves of that */
    double mirrored_miss; /* the same for its mirror image, at the best offset for that */
} SwTurnMatch;

/* Tries the offsets from `earliest` to `latest`. FALSE if the samples cover too little at each. */
gboolean sw_match_turns(const SwImuSamples *samples, const SwKnot *path, int count, double earliest,
                        double latest, SwTurnMatch *match);

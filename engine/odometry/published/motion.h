/* A sensor that moves and turns at a steady rate during one scan. */
#pragma once

#include "registration/sweep.h"

/* The unknowns of a registration, three to a block, all along the odometry frame's axes. */
enum {
    SW_MOVE = 0,
    SW_TURN = 3,
    SW_POSITION = 6,
    SW_ROTATION = 9,
    SW_UNKNOWNS = 12
};

#define SW_TYPICAL_RANGE 10 /* metres; turns an angle into a distance */

typedef struct {
    SwPose middle;     /* odometry_from_sensor, halfway through the scan */
    SwVec3 move, turn; /* from its first point to its last; the turn is a rotation vector */
    double begin, end; /* seconds after the stamp; equal for a rigid scan */
} SwMotion;

/* Where a point's time lies in the scan, from -1/2 to 1/2. */
static inline double sw_motion_share(const SwMotion *motion, double time)
{
    double length = motion->end - motion->begin;
    return length > 0 ? (time - motion->begin) / length - 0.5 : 0;
}

/* From the sensor to its point, along the odometry frame's axes. Rodrigues' formula is cut off
 * after the fourth order, which is exact to 0.02 mm a metre up to a turn of 35 degrees a scan. */
static inline SwVec3 sw_motion_ray(const SwMotion *motion, SwVec3 point, double share)
{
    SwVec3 ray = sw_quat_apply(motion->middle.rotation, point);
    SwVec3 turn = sw_vec3_scale(motion->turn, share), once = sw_vec3_cross(turn, ray);
    double squared = sw_vec3_dot(turn, turn);
    return sw_vec3_add(sw_vec3_add(ray, sw_vec3_scale(once, 1 - squared / 6)),
                       sw_vec3_scale(sw_vec3_cross(turn, once), 0.5 - squared / 24));
}

static inline SwVec3 sw_motion_position(const SwMotion *motion, double share)
{
    return sw_vec3_add(motion->middle.translation, sw_vec3_scale(motion->move, share));
}

static inline SwVec3 sw_motion_place(const SwMotion *motion, SwVec3 point, double share)
{
    return sw_vec3_add(sw_motion_position(motion, share), sw_motion_ray(motion, point, share));
}

SwPose sw_motion_pose(const SwMotion *motion, double share);

/* The rotation vector that takes `from` to `to`, along the odometry frame's axes. */
SwVec3 sw_turn_between(SwQuat from, SwQuat to);

void sw_motion_retract(SwMotion *motion, const double step[SW_UNKNOWNS]);

/* The step of sw_motion_retract() that takes `from` to `to`. */
void sw_motion_difference(const SwMotion *from, const SwMotion *to, double step[SW_UNKNOWNS]);

/* About how far the points of a scan lie apart under the two motions, in metres. */
double sw_motion_distance(const SwMotion *a, const SwMotion *b);

/* The steady motion from a sweep's first knot to its last, through its middle. */
SwMotion sw_motion_from_sweep(const SwSweep *sweep);

/* Only the times and knots are set. */
SwSweep sw_motion_to_sweep(const SwMotion *motion);

/* Replaces `placed` by the points of `cloud` in the odometry frame. */
void sw_motion_place_cloud(const SwMotion *motion, const SwCloud *cloud, SwCloud *placed);

/* Rotations and rigid poses, in metres and radians, passed by value.
 *
 * A pose is named for both of its frames: `map_from_sensor` takes a point in the sensor's frame to
 * the map's. Six-vectors and 6x6 matrices list translation first, then rotation. */
#pragma once

#include "base/mat3.h"

#define SW_DEGREE (G_PI / 180)

/* A unit quaternion. */
typedef struct {
    double x, y, z, w;
} SwQuat;

typedef struct {
    SwVec3 translation;
    SwQuat rotation;
} SwPose;

/* The inverse covariance of a pose's error, as a step of sw_pose_retract(). */
typedef struct {
    double m[6][6];
} SwInformation;

#define SW_QUAT_IDENTITY ((SwQuat){0, 0, 0, 1})
#define SW_POSE_IDENTITY ((SwPose){{0, 0, 0}, {0, 0, 0, 1}})

static inline SwQuat sw_quat_inverse(SwQuat q)
{
    return (SwQuat){-q.x, -q.y, -q.z, q.w};
}

static inline SwVec3 sw_quat_apply(SwQuat q, SwVec3 v)
{
    SwVec3 axis = {q.x, q.y, q.z};
    SwVec3 twice = sw_vec3_scale(sw_vec3_cross(axis, v), 2);
    return sw_vec3_add(sw_vec3_add(v, sw_vec3_scale(twice, q.w)), sw_vec3_cross(axis, twice));
}

static inline SwVec3 sw_pose_apply(SwPose pose, SwVec3 point)
{
    return sw_vec3_add(sw_quat_apply(pose.rotation, point), pose.translation);
}

static inline gboolean sw_poses_equal(SwPose a, SwPose b)
{
    return a.translation.x == b.translation.x && a.translation.y == b.translation.y &&
           a.translation.z == b.translation.z && a.rotation.x == b.rotation.x &&
           a.rotation.y == b.rotation.y && a.rotation.z == b.rotation.z &&
           a.rotation.w == b.rotation.w;
}

SwQuat sw_quat_normalize(SwQuat q);
SwQuat sw_quat_multiply(SwQuat a, SwQuat b);

/* Between a rotation and its axis times its angle, which is at most pi. */
SwQuat sw_quat_exp(SwVec3 rotation_vector);
SwVec3 sw_quat_log(SwQuat q);
double sw_quat_angle(SwQuat q);

/* The shortest rotation that turns the direction `from` into `to`. */
SwQuat sw_quat_between(SwVec3 from, SwVec3 to);

/* Roll about x, then pitch about y, then yaw about z. */
SwQuat sw_quat_from_euler(double roll, double pitch, double yaw);

SwMat3 sw_quat_to_mat3(SwQuat q);
SwQuat sw_quat_from_mat3(SwMat3 rotation);

SwPose sw_pose_compose(SwPose a_from_b, SwPose b_from_c);
SwPose sw_pose_inverse(SwPose pose);

/* Returns a_from_b. */
SwPose sw_pose_between(SwPose world_from_a, SwPose world_from_b);

/* How far apart two poses put a point that is `reach` from the sensor, at most. */
double sw_pose_separation(SwPose a, SwPose b, double reach);

/* Straight in translation and at a steady rate in rotation. A share beyond 0 to 1 extrapolates. */
SwPose sw_pose_interpolate(SwPose a, SwPose b, double share);

/* Moves a pose in its own frame, by a translation and a rotation vector. */
SwPose sw_pose_retract(SwPose pose, const double step[6]);

/* For independent errors with these deviations along and about each axis. */
SwInformation sw_information_from_deviations(double metres, double radians);

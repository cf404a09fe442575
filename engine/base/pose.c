#include "base/pose.h"

SwQuat sw_quat_normalize(SwQuat q)
{
    double scale = 1 / sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    return (SwQuat){q.x * scale, q.y * scale, q.z * scale, q.w * scale};
}

SwQuat sw_quat_multiply(SwQuat a, SwQuat b)
{
    return (SwQuat){a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
                    a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
                    a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
                    a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

SwQuat sw_quat_exp(SwVec3 rotation_vector)
{
    double angle = sw_vec3_norm(rotation_vector);
    SwVec3 axis = sw_vec3_scale(rotation_vector, angle > 1e-9 ? sin(angle / 2) / angle : 0.5);
    return (SwQuat){axis.x, axis.y, axis.z, cos(angle / 2)};
}

SwVec3 sw_quat_log(SwQuat q)
{
    SwVec3 axis = {q.x, q.y, q.z};
    double sine = sw_vec3_norm(axis);
    double scale = sine > 1e-9 ? 2 * atan2(sine, fabs(q.w)) / sine : 2;
    return sw_vec3_scale(axis, copysign(scale, q.w));
}

double sw_quat_angle(SwQuat q)
{
    return sw_vec3_norm(sw_quat_log(q));
}

SwQuat sw_quat_between(SwVec3 from, SwVec3 to)
{
    from = sw_vec3_normalize(from);
    to = sw_vec3_normalize(to);
    double w = 1 + sw_vec3_dot(from, to);
    SwVec3 axis = w > 1e-12 ? sw_vec3_cross(from, to) : sw_vec3_perpendicular(from);
    return sw_quat_normalize((SwQuat){axis.x, axis.y, axis.z, w});
}

SwQuat sw_quat_from_euler(double roll, double pitch, double yaw)
{
    SwQuat tilt =
        sw_quat_multiply(sw_quat_exp(sw_vec3(0, pitch, 0)), sw_quat_exp(sw_vec3(roll, 0, 0)));
    return sw_quat_multiply(sw_quat_exp(sw_vec3(0, 0, yaw)), tilt);
}

SwMat3 sw_quat_to_mat3(SwQuat q)
{
    double xx = q.x * q.x, yy = q.y * q.y, zz = q.z * q.z;
    double xy = q.x * q.y, xz = q.x * q.z, yz = q.y * q.z;
    double wx = q.w * q.x, wy = q.w * q.y, wz = q.w * q.z;
    return (SwMat3){{{1 - 2 * (yy + zz), 2 * (xy - wz), 2 * (xz + wy)},
                     {2 * (xy + wz), 1 - 2 * (xx + zz), 2 * (yz - wx)},
                     {2 * (xz - wy), 2 * (yz + wx), 1 - 2 * (xx + yy)}}};
}

/* Each candidate is the quaternion times one of its own components; the longest is the safest. */
SwQuat sw_quat_from_mat3(SwMat3 rotation)
{
    double(*m)[3] = rotation.m;
    double xy = m[0][1] + m[1][0], xz = m[0][2] + m[2][0], yz = m[1][2] + m[2][1];
    double wx = m[2][1] - m[1][2], wy = m[0][2] - m[2][0], wz = m[1][0] - m[0][1];
    double trace = m[0][0] + m[1][1] + m[2][2];
    if (trace > 0)
        return sw_quat_normalize((SwQuat){wx, wy, wz, 1 + trace});
    if (m[0][0] >= m[1][1] && m[0][0] >= m[2][2])
        return sw_quat_normalize((SwQuat){1 + 2 * m[0][0] - trace, xy, xz, wx});
    if (m[1][1] >= m[2][2])
        return sw_quat_normalize((SwQuat){xy, 1 + 2 * m[1][1] - trace, yz, wy});
    return sw_quat_normalize((SwQuat){xz, yz, 1 + 2 * m[2][2] - trace, wz});
}

SwPose sw_pose_compose(SwPose a_from_b, SwPose b_from_c)
{
    return (SwPose){sw_pose_apply(a_from_b, b_from_c.translation),
                    sw_quat_normalize(sw_quat_multiply(a_from_b.rotation, b_from_c.rotation))};
}

SwPose sw_pose_inverse(SwPose pose)
{
    SwQuat back = sw_quat_inverse(pose.rotation);
    return (SwPose){sw_vec3_scale(sw_quat_apply(back, pose.translation), -1), back};
}

SwPose sw_pose_between(SwPose world_from_a, SwPose world_from_b)
{
    return sw_pose_compose(sw_pose_inverse(world_from_a), world_from_b);
}

double sw_pose_separation(SwPose a, SwPose b, double reach)
{
    SwPose step = sw_pose_between(a, b);
    return sw_vec3_norm(step.translation) + reach * sw_quat_angle(step.rotation);
}

SwPose sw_pose_interpolate(SwPose a, SwPose b, double share)
{
    SwVec3 turn = sw_quat_log(sw_quat_multiply(sw_quat_inverse(a.rotation), b.rotation));
    return (SwPose){sw_vec3_lerp(a.translation, b.translation, share),
                    sw_quat_multiply(a.rotation, sw_quat_exp(sw_vec3_scale(turn, share)))};
}

SwPose sw_pose_retract(SwPose pose, const double step[6])
{
    SwPose move = {{step[0], step[1], step[2]}, sw_quat_exp(sw_vec3(step[3], step[4], step[5]))};
    return sw_pose_compose(pose, move);
}

SwInformation sw_information_from_deviations(double metres, double radians)
{
    SwInformation information = {0};
    for (int i = 0; i < 3; i++) {
        information.m[i][i] = 1 / (metres * metres);
        information.m[i + 3][i + 3] = 1 / (radians * radians);
    }
    return information;
}

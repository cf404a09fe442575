#include "graph/factor.h"

#include <string.h>

void sw_factor_evaluate(const SwFactor *factor, const SwPose *poses, double error[6],
                        SwFactorJacobians *jacobians)
{
    memset(error, 0, 6 * sizeof *error);
    if (jacobians)
        *jacobians = (SwFactorJacobians){0};
    factor->residual(factor, poses, error, jacobians);
}

double sw_factor_chi2(const SwFactor *factor, const SwPose *poses)
{
    double error[6];
    sw_factor_evaluate(factor, poses, error, NULL);
    return sw_mat6_quadratic(&factor->information, error);
}

static void set_error(double error[6], SwVec3 translation, SwVec3 rotation)
{
    const SwVec3 halves[] = {translation, rotation};
    memcpy(error, halves, sizeof halves);
}

void sw_pose_error(SwPose measured, SwPose actual, double error[6])
{
    SwPose miss = sw_pose_between(measured, actual);
    set_error(error, miss.translation, sw_quat_log(miss.rotation));
}

/* For an error that depends only on the `actual` pose between the two variables: a step of `from`
 * changes it as the opposite motion of `to` would. */
static void set_jacobians(SwFactorJacobians *jacobians, SwPose actual, SwMat6 by_to)
{
    SwMat6 carried = sw_mat6_adjoint(sw_pose_inverse(actual));
    SwMat6 opposite = sw_mat6_multiply(&by_to, &carried);
    sw_mat6_add(&jacobians->by_from, &opposite, -1);
    jacobians->by_to = by_to;
}

/* The derivative of log(exp(turn) exp(step)) by the step: the inverse right Jacobian of SO(3). */
static SwMat3 log_derivative(SwVec3 turn)
{
    double angle = sw_vec3_norm(turn);
    double bend = angle < 1e-4 ? 1.0 / 12 : (1 - angle / 2 / tan(angle / 2)) / (angle * angle);
    SwMat3 skew = sw_mat3_skew(turn);
    return sw_mat3_add(sw_mat3_add(SW_MAT3_IDENTITY, sw_mat3_scale(skew, 0.5)),
                       sw_mat3_scale(sw_mat3_multiply(skew, skew), bend));
}

void sw_residual_relative_pose(const SwFactor *factor, const SwPose *poses, double error[6],
                               SwFactorJacobians *jacobians)
{
    SwPose actual = sw_pose_between(poses[factor->from], poses[factor->to]);
    sw_pose_error(factor->from_from_to, actual, error);
    if (!jacobians)
        return;
    SwVec3 turn = sw_vec3(error[3], error[4], error[5]);
    set_jacobians(
        jacobians, actual,
        sw_mat6_from_blocks(sw_quat_to_mat3(sw_quat_exp(turn)), (SwMat3){0}, log_derivative(turn)));
}

void sw_residual_relative_quaternion(const SwFactor *factor, const SwPose *poses, double error[6],
                                     SwFactorJacobians *jacobians)
{
    SwPose actual = sw_pose_between(poses[factor->from], poses[factor->to]);
    SwPose miss = sw_pose_between(factor->from_from_to, actual);

    /* Of the two quaternions of the rotation, the one whose w is not negative. */
    SwQuat q = miss.rotation;
    if (q.w < 0)
        q = (SwQuat){-q.x, -q.y, -q.z, -q.w};
    SwVec3 turn = {q.x, q.y, q.z};
    set_error(error, miss.translation, turn);
    if (!jacobians)
        return;
    SwMat3 twice = sw_mat3_add(sw_mat3_scale(SW_MAT3_IDENTITY, q.w), sw_mat3_skew(turn));
    set_jacobians(jacobians, actual,
                  sw_mat6_from_blocks(sw_quat_to_mat3(q), (SwMat3){0}, sw_mat3_scale(twice, 0.5)));
}

void sw_residual_ground(const SwFactor *factor, const SwPose *poses, double error[6],
                        SwFactorJacobians *jacobians)
{
    SwPose actual = sw_pose_between(poses[factor->from], poses[factor->to]);
    SwPose plane_from_ground = sw_pose_compose(actual, sw_pose_inverse(factor->from_from_to));
    SwVec3 up = sw_quat_apply(sw_quat_inverse(plane_from_ground.rotation), sw_vec3(0, 0, 1));
    set_error(error, sw_vec3(0, 0, plane_from_ground.translation.z), sw_vec3(up.x, up.y, 0));
    if (!jacobians)
        return;
    SwMat6 by_ground = {{[2] = {up.x, up.y, up.z},
                         [3] = {0, 0, 0, 0, -up.z, up.y},
                         [4] = {0, 0, 0, up.z, 0, -up.x}}};
    SwMat6 carried = sw_mat6_adjoint(factor->from_from_to);
    set_jacobians(jacobians, actual, sw_mat6_multiply(&by_ground, &carried));

    /* A plane may slide and turn within itself. Only exact zeros keep the solver from doing so. */
    for (int i = 0; i < 6; i++)
        jacobians->by_from.m[i][0] = jacobians->by_from.m[i][1] = jacobians->by_from.m[i][5] = 0;
}

void sw_residual_gravity(const SwFactor *factor, const SwPose *poses, double error[6],
                         SwFactorJacobians *jacobians)
{
    SwPose actual = sw_pose_between(poses[factor->from], poses[factor->to]);
    SwVec3 up = sw_quat_apply(actual.rotation, factor->in_variable);
    set_error(error, sw_vec3(0, 0, 0), sw_vec3(up.x, up.y, 0));
    if (!jacobians)
        return;
    SwMat3 tilting = sw_mat3_multiply(sw_mat3_skew(up), sw_quat_to_mat3(actual.rotation));
    for (int row = 0; row < 2; row++) {
        for (int axis = 0; axis < 3; axis++)
            jacobians->by_to.m[3 + row][3 + axis] = -tilting.m[row][axis];

        /* A turn about the vertical changes nothing that counts, and must stay an exact zero. */
        for (int axis = 0; axis < 2; axis++)
            jacobians->by_from.m[3 + row][3 + axis] = sw_mat3_skew(up).m[row][axis];
    }
}

void sw_residual_position(const SwFactor *factor, const SwPose *poses, double error[6],
                          SwFactorJacobians *jacobians)
{
    SwPose pose = poses[factor->to];
    SwPose offset = factor->from == SW_NO_VARIABLE ? SW_POSE_IDENTITY : poses[factor->from];
    SwPose point = sw_pose_compose(factor->from_from_to, offset);
    set_error(error, sw_vec3_sub(sw_pose_apply(pose, point.translation), factor->place),
              sw_vec3(0, 0, 0));
    if (!jacobians)
        return;
    SwMat3 turn = sw_quat_to_mat3(pose.rotation), zero = {0};
    SwMat3 lever = sw_mat3_multiply(turn, sw_mat3_skew(sw_vec3_scale(point.translation, -1)));
    jacobians->by_to = sw_mat6_from_blocks(turn, lever, zero);
    jacobians->by_from =
        sw_mat6_from_blocks(sw_mat3_multiply(turn, sw_quat_to_mat3(point.rotation)), zero, zero);
}

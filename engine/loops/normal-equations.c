#include "loops/normal-equations.h"

#include "base/dense.h"

#include <string.h>

#define DAMPING 1e-5

void sw_pose_equations_add(SwPoseEquations *equations, SwVec3 point, SwVec3 normal, double distance,
                           double weight)
{
    SwVec3 torque = sw_vec3_cross(point, normal);
    const double row[6] = {normal.x, normal.y, normal.z, torque.x, torque.y, torque.z};
    for (int i = 0; i < 6; i++) {
        equations->downhill[i] -= weight * row[i] * distance;
        for (int j = 0; j < 6; j++)
            equations->hessian.m[i][j] += weight * row[i] * row[j];
    }
}

double sw_pose_equations_step(const SwPoseEquations *equations, double lever, SwPose *pose)
{
    SwMat6 factor = equations->hessian;
    double damping = DAMPING * (factor.m[0][0] + factor.m[1][1] + factor.m[2][2]);
    for (int i = 0; i < 6; i++)
        factor.m[i][i] += i < 3 ? damping : damping * lever * lever;
    if (!sw_dense_factor(6, (double *)factor.m))
        return 0;

    double step[6];
    memcpy(step, equations->downhill, sizeof step);
    sw_dense_solve(6, (double *)factor.m, step);
    *pose = sw_pose_retract(*pose, step);
    return sw_vec3_norm(sw_vec3(step[0], step[1], step[2])) +
           lever * sw_vec3_norm(sw_vec3(step[3], step[4], step[5]));
}

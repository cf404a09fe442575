/* Least squares for one pose, from distances along normals. Start from zero-filled. */
#pragma once

#include "base/mat6.h"

typedef struct {
    SwMat6 hessian;
    double downhill[6];
} SwPoseEquations;

/* `point` lies `distance` along `normal` from where it belongs. Both are in the frame that moves.
 */
void sw_pose_equations_add(SwPoseEquations *equations, SwVec3 point, SwVec3 normal, double distance,
                           double weight);

/* Moves the pose to the optimum, but not along directions that nothing holds. Returns about how far
 * that moved points at a range of `lever` metres. */
double sw_pose_equations_step(const SwPoseEquations *equations, double lever, SwPose *pose);

/* Geman-McClure's weight. */
static inline double sw_outlier_weight(double distance, double scale)
{
    double share = scale * scale / (scale * scale + distance * distance);
    return share * share;
}

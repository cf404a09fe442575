/* 6x6 matrices over a pose's translation and rotation, m[row][column]. */
#pragma once

#include "base/pose.h"

typedef SwInformation SwMat6;

/* From its blocks; the one at the lower left is zero. */
SwMat6 sw_mat6_from_blocks(SwMat3 upper_left, SwMat3 upper_right, SwMat3 lower_right);

/* Takes a step of sw_pose_retract() in frame b to the same motion as a step in frame a. */
SwMat6 sw_mat6_adjoint(SwPose a_from_b);

/* sum += factor a */
void sw_mat6_add(SwMat6 *sum, const SwMat6 *a, double factor);

SwMat6 sw_mat6_multiply(const SwMat6 *a, const SwMat6 *b);
SwMat6 sw_mat6_transpose(const SwMat6 *a);

/* a b a' */
SwMat6 sw_mat6_sandwich(const SwMat6 *a, const SwMat6 *b);

/* v' a v */
double sw_mat6_quadratic(const SwMat6 *a, const double v[6]);

/* For a symmetric matrix. FALSE if it is not positive definite. */
gboolean sw_mat6_invert(SwMat6 a, SwMat6 *inverse);

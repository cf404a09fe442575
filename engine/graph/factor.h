/* A factor is one measurement of one or two variables. A variable is a pose in the map: a
 * keyframe's, a plane's, or the vertical's. A new kind of measurement takes a residual function,
 * and nothing else.
 */
#pragma once

#include "base/mat6.h"
#include "base/pose.h"

#include <glib.h>

#define SW_NO_VARIABLE (-1)

typedef struct SwFactor SwFactor;

/* The derivatives of an error by a step of sw_pose_retract() at either variable. */
typedef struct {
    SwMat6 by_from, by_to;
} SwFactorJacobians;

/* Writes a factor's error of up to six numbers, and its `jacobians` unless those are NULL. Both
 * come zero-filled. `poses` holds all variables. */
typedef void SwResidualFunc(const SwFactor *factor, const SwPose *poses, double error[6],
                            SwFactorJacobians *jacobians);

struct SwFactor {
    SwResidualFunc *residual;
    int from, to; /* `from` is SW_NO_VARIABLE in a factor on one variable */

    /* What was measured: a pose or a direction, and for some residuals a position. */
    union {
        SwPose from_from_to;
        SwVec3 in_variable;
    };
    SwVec3 place;
    SwInformation information; /* of the error */
    gboolean robust;           /* loses its weight if the others disagree */
    gboolean muted;            /* left out for now */

    /* For one that is made from an edge. */
    guint edge; /* its place among the edges */
    gboolean loop;
    gboolean loose; /* as sw_edge_is_loose() */
};

/* The translation and rotation vector of the pose that is left between the measured and the actual.
 */
SwResidualFunc sw_residual_relative_pose;

/* As g2o has it: the translation, and the vector part of the quaternion. */
SwResidualFunc sw_residual_relative_quaternion;

/* `from` is a plane, the x-y plane of its pose, and the measured pose is that of `to` in any frame
 * whose x-y plane is the ground that it saw. The error is a height (2) and a tilt (3, 4). */
SwResidualFunc sw_residual_ground;

/* The z axis of `from` is the vertical, which `to` has measured as `in_variable`. The error is a
 * tilt (3, 4). */
SwResidualFunc sw_residual_gravity;

/* `from_from_to` is a sensor's pose in the frame of `to`. The point of the sensor's frame that is
 * the position of `from`, or its origin if there is no `from`, lies at `place`. The error is a
 * translation (0 to 2). */
SwResidualFunc sw_residual_position;

/* The step of sw_pose_retract() that leads from `measured` to `actual`. */
void sw_pose_error(SwPose measured, SwPose actual, double error[6]);

/* `jacobians` may be NULL. */
void sw_factor_evaluate(const SwFactor *factor, const SwPose *poses, double error[6],
                        SwFactorJacobians *jacobians);

/* The squared error, in units of its deviation. */
double sw_factor_chi2(const SwFactor *factor, const SwPose *poses);

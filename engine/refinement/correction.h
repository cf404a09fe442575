/* What refining changes within a keyframe. The stored points and sweeps stay as they are, and are
 * corrected as they are read. */
#pragma once

#include "odometry/keyframe.h"

/* A tilt of the tracked sensor that repeats with every turn of its beams: see wobble.h. */
typedef struct {
    int n_segments; /* of the sweeps that it holds for; 0 if there is no wobble */

    /* A rotation vector in the sensor's frame for each knot. The last knot's is the first's. */
    SwVec3 tilts[SW_SWEEP_MAX_KNOTS - 1];
} SwWobble;

/* Zero-filled changes nothing. */
typedef struct {
    gboolean is_made;
    double elevation; /* radians by which the beams lie higher than the recording's points do */
    SwWobble wobble;
} SwCorrection;

/* How a point moves as its beam is raised, per radian. `ray` leads from the sensor to the point,
 * and `axis` is the sensor's z. */
static inline SwVec3 sw_beam_lift(SwVec3 ray, SwVec3 axis)
{
    double along = sw_vec3_dot(ray, axis);
    SwVec3 across = sw_vec3_sub(ray, sw_vec3_scale(axis, along));
    double reach = sw_vec3_norm(across);
    return reach > 0 ? sw_vec3_sub(sw_vec3_scale(axis, reach), sw_vec3_scale(across, along / reach))
                     : across;
}

/* Corrects a keyframe's stored points, or any of them. */
void sw_correction_apply(const SwCorrection *correction, const SwKeyframe *keyframe,
                         SwCloud *cloud);

/* The sweep without its wobble. A scan of the recording needs this, and its beams raised. */
SwSweep sw_correction_steady(const SwCorrection *correction, const SwKeyframe *keyframe,
                             const SwSweep *sweep);

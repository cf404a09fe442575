#include "refinement/correction.h"

#include "odometry/viewpoint.h"

static gboolean wobbles(const SwWobble *wobble, const SwSweep *sweep)
{
    return wobble->n_segments > 0 && sweep->n_knots == wobble->n_segments + 1 &&
           sw_sweep_get_turn(sweep).direction != 0;
}

/* The azimuth in turns, to within a quarter of a degree: far quicker than atan2(). */
static double turns_of(double x, double y)
{
    double ratio = fmin(fabs(x), fabs(y)) / (fmax(fabs(x), fabs(y)) + G_MINDOUBLE);
    double turns = ratio * (0.125 + 0.0434 * (1 - ratio));
    turns = fabs(y) > fabs(x) ? 0.25 - turns : turns;
    return copysign(x < 0 ? 0.5 - turns : turns, y);
}

/* A stored point has lost its time within the sweep, but its azimuth tells. */
static SwVec3 tilt_at(const SwWobble *wobble, SwSpin turn, SwVec3 ray)
{
    double turns = turn.direction * (turns_of(ray.x, ray.y) - turn.seam / (2 * G_PI));
    double along = (turns - sw_voxel_floor(turns)) * wobble->n_segments;
    int segment = MIN((int)along, wobble->n_segments - 1);
    int next = segment + 1 < wobble->n_segments ? segment + 1 : 0;
    return sw_vec3_lerp(wobble->tilts[segment], wobble->tilts[next], along - segment);
}

void sw_correction_apply(const SwCorrection *correction, const SwKeyframe *keyframe, SwCloud *cloud)
{
    double angle = correction->elevation;
    double cosine = cos(angle), sine = sin(angle);
    for (guint i = 0; correction->is_made && i < cloud->count;) {
        const SwSweep *sweep = sw_viewpoint_sweep(keyframe, cloud->time[i]);
        SwSpin turn = wobbles(&correction->wobble, sweep) ? sw_sweep_get_turn(sweep) : (SwSpin){0};
        SwPose sensor = sw_viewpoint_of(keyframe, cloud, i);
        SwMat3 outwards = sw_quat_to_mat3(sensor.rotation), inwards = sw_mat3_transpose(outwards);
        for (guint end = sw_viewpoint_run_end(cloud, i); i < end; i++) {
            SwVec3 ray = sw_mat3_apply(
                inwards, sw_vec3_sub(sw_cloud_position(cloud, i), sensor.translation));
            SwVec3 raised = sw_vec3_add(sw_vec3_scale(ray, cosine),
                                        sw_vec3_scale(sw_beam_lift(ray, sw_vec3(0, 0, 1)), sine));
            if (turn.direction != 0)
                raised = sw_vec3_sub(raised,
                                     sw_vec3_cross(tilt_at(&correction->wobble, turn, ray), ray));
            sw_cloud_set_position(cloud, i,
                                  sw_vec3_add(sw_mat3_apply(outwards, raised), sensor.translation));
        }
    }
}

/* The sensor is turned back where it stands, which in a vehicle's frame is not at the origin. */
SwSweep sw_correction_steady(const SwCorrection *correction, const SwKeyframe *keyframe,
                             const SwSweep *sweep)
{
    const SwWobble *wobble = &correction->wobble;
    SwVec3 origin = keyframe->rig.origins[0];
    SwSweep steady = *sweep;
    for (int i = 0; wobbles(wobble, sweep) && i < sweep->n_knots; i++) {
        SwQuat back = sw_quat_inverse(sw_quat_exp(wobble->tilts[i % wobble->n_segments]));
        SwPose about_sensor = {sw_vec3_sub(origin, sw_quat_apply(back, origin)), back};
        steady.knots[i] = sw_pose_compose(sweep->knots[i], about_sensor);
    }
    return steady;
}

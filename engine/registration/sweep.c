#include "registration/sweep.h"

#include "base/i18n.h"
#include "base/random.h"

/* A sweep is a turn if the seams that so many of its points imply have this mean resultant length.
 */
#define SPIN_SAMPLES 32
#define SPIN_AGREEMENT 0.9

SwKnot sw_knot_at(SwKnot from, SwKnot to, double time)
{
    double share = 1 + (time - to.time) / MAX(to.time - from.time, SW_SHORTEST_STEP);
    return (SwKnot){time, sw_pose_interpolate(from.map_from_sensor, to.map_from_sensor, share)};
}

SwPose sw_sweep_pose_at(const SwSweep *sweep, double offset)
{
    if (sweep->n_knots < 2 || !(sweep->end > sweep->begin))
        return sweep->knots[0];
    double along = (offset - sweep->begin) / (sweep->end - sweep->begin) * (sweep->n_knots - 1);
    int segment = (int)CLAMP(along, 0, sweep->n_knots - 2);
    return sw_pose_interpolate(sweep->knots[segment], sweep->knots[segment + 1], along - segment);
}

SwKnot sw_sweep_knot_at(const SwSweep *sweep, double time)
{
    return (SwKnot){time, sw_sweep_pose_at(sweep, time - sweep->time)};
}

SwSweep sw_sweep_move(const SwSweep *sweep, SwPose other_from_frame)
{
    SwSweep moved = *sweep;
    for (int i = 0; i < sweep->n_knots; i++)
        moved.knots[i] = sw_pose_compose(other_from_frame, sweep->knots[i]);
    return moved;
}

void sw_sweep_speed_up(SwSweep *sweep, SwVec3 velocity, SwVec3 turn_rate, double start)
{
    double interval = (sweep->end - sweep->begin) / MAX(sweep->n_knots - 1, 1);
    for (int i = 0; i < sweep->n_knots; i++) {
        double seconds = sweep->time - start + sweep->begin + i * interval;
        SwPose *knot = &sweep->knots[i];
        knot->translation = sw_vec3_add(knot->translation, sw_vec3_scale(velocity, seconds));
        knot->rotation =
            sw_quat_multiply(sw_quat_exp(sw_vec3_scale(turn_rate, seconds)), knot->rotation);
    }
}

int sw_sweep_segments(const SwSweep *sweep, SwSegment segments[SW_SWEEP_MAX_KNOTS - 1])
{
    int count = MAX(1, sweep->n_knots - 1);
    double length = (sweep->end - sweep->begin) / count;
    for (int i = 0; i < count; i++)
        segments[i] = sw_segment(sweep->knots[i], sweep->knots[MIN(i + 1, sweep->n_knots - 1)],
                                 sweep->begin + i * length, sweep->begin + (i + 1) * length);
    return count;
}

void sw_sweep_deskew_into(const SwSweep *sweep, const SwCloud *cloud, SwCloud *moved)
{
    SwSegment segments[SW_SWEEP_MAX_KNOTS - 1];
    int count = sw_sweep_segments(sweep, segments);
    sw_cloud_reserve(moved, cloud->count);
    moved->count = cloud->count;
    sw_kernels()->deskew(segments, count, cloud, moved);
}

void sw_spin_assign_times(SwSpin spin, double begin, double end, SwCloud *cloud)
{
    for (guint i = 0; i < cloud->count; i++) {
        double turns = spin.direction * (atan2f(cloud->y[i], cloud->x[i]) - spin.seam) / (2 * G_PI);
        cloud->time[i] = (float)(begin + (end - begin) * (turns - floor(turns)));
    }
}

SwSpin sw_spin_observe(const SwCloud *cloud, const SwSensorRig *rig, double begin, double end)
{
    if (cloud->count < SPIN_SAMPLES || rig->count > 1 || !(end > begin))
        return (SwSpin){0};
    for (int direction = -1; direction <= 1; direction += 2) {
        double x = 0, y = 0;
        for (guint sample = 0; sample < SPIN_SAMPLES; sample++) {
            guint i = sw_scatter(sample, cloud->count);
            SwVec3 ray = sw_sensor_rig_ray(rig, cloud, i);
            double seam = atan2(ray.y, ray.x) -
                          direction * 2 * G_PI * (cloud->time[i] - begin) / (end - begin);
            x += cos(seam);
            y += sin(seam);
        }
        if (hypot(x, y) > SPIN_AGREEMENT * SPIN_SAMPLES)
            return (SwSpin){direction, atan2(y, x)};
    }
    return (SwSpin){0};
}

void sw_sweep_deskew(const SwSweep *sweep, SwCloud *cloud)
{
    if (sweep->spin.direction != 0)
        sw_spin_assign_times(sweep->spin, sweep->begin, sweep->end, cloud);
    sw_sweep_deskew_into(sweep, cloud, cloud);
}

const char *sw_health_name(SwHealth health)
{
    static const char *const names[SW_HEALTH_COUNT] = {N_("good"), N_("weak"), N_("recovered"),
                                                       N_("lost")};
    return names[health];
}

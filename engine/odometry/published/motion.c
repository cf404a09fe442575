#include "odometry/published/motion.h"

#define TYPICAL_SHARE 0.3

static SwQuat turned(SwQuat rotation, SwVec3 turn)
{
    return sw_quat_normalize(sw_quat_multiply(sw_quat_exp(turn), rotation));
}

static SwVec3 block(const double *step, int at)
{
    return sw_vec3(step[at], step[at + 1], step[at + 2]);
}

static void set_block(double *step, int at, SwVec3 value)
{
    step[at] = value.x;
    step[at + 1] = value.y;
    step[at + 2] = value.z;
}

SwPose sw_motion_pose(const SwMotion *motion, double share)
{
    return (SwPose){sw_motion_position(motion, share),
                    turned(motion->middle.rotation, sw_vec3_scale(motion->turn, share))};
}

SwVec3 sw_turn_between(SwQuat from, SwQuat to)
{
    return sw_quat_log(sw_quat_multiply(to, sw_quat_inverse(from)));
}

void sw_motion_retract(SwMotion *motion, const double step[SW_UNKNOWNS])
{
    motion->middle.translation = sw_vec3_add(motion->middle.translation, block(step, SW_POSITION));
    motion->middle.rotation = turned(motion->middle.rotation, block(step, SW_ROTATION));
    motion->move = sw_vec3_add(motion->move, block(step, SW_MOVE));
    motion->turn = sw_vec3_add(motion->turn, block(step, SW_TURN));
}

void sw_motion_difference(const SwMotion *from, const SwMotion *to, double step[SW_UNKNOWNS])
{
    set_block(step, SW_POSITION, sw_vec3_sub(to->middle.translation, from->middle.translation));
    set_block(step, SW_ROTATION, sw_turn_between(from->middle.rotation, to->middle.rotation));
    set_block(step, SW_MOVE, sw_vec3_sub(to->move, from->move));
    set_block(step, SW_TURN, sw_vec3_sub(to->turn, from->turn));
}

double sw_motion_distance(const SwMotion *a, const SwMotion *b)
{
    static const double levers[] = {TYPICAL_SHARE, TYPICAL_SHARE * SW_TYPICAL_RANGE, 1,
                                    SW_TYPICAL_RANGE};
    double step[SW_UNKNOWNS], squared = 0;
    sw_motion_difference(a, b, step);
    for (int i = 0; i < SW_UNKNOWNS; i++)
        squared += pow(step[i] * levers[i / 3], 2);
    return sqrt(squared);
}

SwMotion sw_motion_from_sweep(const SwSweep *sweep)
{
    SwPose first = sweep->knots[0], last = sweep->knots[sweep->n_knots - 1];
    return (SwMotion){sw_sweep_pose_at(sweep, (sweep->begin + sweep->end) / 2),
                      sw_vec3_sub(last.translation, first.translation),
                      sw_turn_between(first.rotation, last.rotation), sweep->begin, sweep->end};
}

SwSweep sw_motion_to_sweep(const SwMotion *motion)
{
    if (!(motion->end > motion->begin))
        return (SwSweep){.n_knots = 1, .knots = {motion->middle}};
    return (SwSweep){.begin = motion->begin,
                     .end = motion->end,
                     .n_knots = 2,
                     .knots = {sw_motion_pose(motion, -0.5), sw_motion_pose(motion, 0.5)}};
}

void sw_motion_place_cloud(const SwMotion *motion, const SwCloud *cloud, SwCloud *placed)
{
    SwSweep sweep = sw_motion_to_sweep(motion);
    sw_cloud_copy(placed, cloud);
    if (placed->count > 0)
        sw_sweep_deskew(&sweep, placed);
}

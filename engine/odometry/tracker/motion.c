#include "odometry/tracker/motion.h"

#define LEAST_LEEWAY 1  /* metres */
#define LONGEST_GAP 3.0 /* seconds; past that a pause is likelier than more of the same speed */
#define LEARNING_RATE 0.1
#define GIVEN_LENIENCE 2

/* No guess is taken to be better than this. */
#define LEAST_METRES 0.01
#define LEAST_RADIANS 0.002

enum {
    SAME_SPEED,
    SAME_STEP,
    NO_MOTION,
    GIVEN_STEP
};

SwPose sw_knot_interpolate(SwKnot from, SwKnot to, double time)
{
    double length = MAX(to.time - from.time, SW_SHORTEST_STEP);
    return sw_pose_interpolate(from.map_from_sensor, to.map_from_sensor,
                               1 + (time - to.time) / length);
}

SwMotion sw_motion_start(SwKnot before, SwKnot last)
{
    SwPose step = sw_pose_between(before.map_from_sensor, last.map_from_sensor);
    double length = sw_vec3_norm(step.translation), angle = sw_quat_angle(step.rotation);
    double metres = 0.05 + 0.2 * length, radians = 0.01 + 0.5 * angle;
    return (SwMotion){before,
                      last,
                      {metres, metres, 0.05 + length, metres / 2},
                      {radians, radians, 0.01 + angle, radians / 2},
                      GIVEN_STEP};
}

void sw_motion_give(SwMotion *motion, SwPose step)
{
    motion->n_rules = SW_MOTION_RULES;
    motion->given_step = step;
}

SwPose sw_motion_follow(const SwMotion *motion, int rule, double time)
{
    if (rule == GIVEN_STEP)
        return sw_pose_compose(motion->last.map_from_sensor, motion->given_step);
    double length = MAX(motion->last.time - motion->before.time, SW_SHORTEST_STEP);
    double steps = rule == SAME_SPEED
                       ? CLAMP(time - motion->last.time, 0, MAX(LONGEST_GAP, length)) / length
                       : rule == SAME_STEP;
    SwPose step = sw_pose_between(motion->before.map_from_sensor, motion->last.map_from_sensor);
    return sw_pose_compose(motion->last.map_from_sensor,
                           sw_pose_interpolate(SW_POSE_IDENTITY, step, steps));
}

/* Only given steps know of a change that is to come, so they need not be the best so far. */
static int best_rule(const SwMotion *motion, const double errors[SW_MOTION_RULES], double slight)
{
    int best = 0;
    for (int rule = 1; rule < GIVEN_STEP; rule++)
        if (errors[rule] < 0.9 * errors[best])
            best = rule;
    gboolean is_given_fair = errors[GIVEN_STEP] < GIVEN_LENIENCE * errors[best] + slight;
    return motion->n_rules > GIVEN_STEP && is_given_fair ? GIVEN_STEP : best;
}

SwGuess sw_motion_guess(const SwMotion *motion, double time)
{
    int shift = best_rule(motion, motion->metres, LEAST_METRES);
    int turn = best_rule(motion, motion->radians, LEAST_RADIANS);
    SwPose pose = {sw_motion_follow(motion, shift, time).translation,
                   sw_motion_follow(motion, turn, time).rotation};
    SwGuess guess = {pose, MAX(motion->metres[shift], LEAST_METRES),
                     MAX(motion->radians[turn], LEAST_RADIANS), .is_given = shift == GIVEN_STEP};

    /* Time that goes beyond the usual step is time for the speed to change. */
    double overdue = time - motion->last.time - (motion->last.time - motion->before.time);
    if (shift == SAME_SPEED && overdue > 0) {
        guess.metres += 0.5 * pow(MIN(overdue, LONGEST_GAP), 2);
        guess.radians += 0.1 * MIN(overdue, LONGEST_GAP);
    }
    guess.last_position = motion->last.map_from_sensor.translation;
    double step = sw_vec3_distance(pose.translation, guess.last_position);
    guess.leap = MAX(step, motion->metres[NO_MOTION]) + MAX(2 * guess.metres, LEAST_LEEWAY);
    return guess;
}

void sw_motion_advance(SwMotion *motion, SwKnot next, gboolean measured)
{
    for (int rule = 0; measured && rule < motion->n_rules; rule++) {
        SwPose miss =
            sw_pose_between(sw_motion_follow(motion, rule, next.time), next.map_from_sensor);
        motion->metres[rule] +=
            LEARNING_RATE * (sw_vec3_norm(miss.translation) - motion->metres[rule]);
        motion->radians[rule] +=
            LEARNING_RATE * (sw_quat_angle(miss.rotation) - motion->radians[rule]);
    }
    motion->before = motion->last;
    motion->last = next;
    motion->n_rules = GIVEN_STEP;
}

#include "odometry/published/pace.h"

#define LONGEST_GUESS 4 /* times the last step */
#define LEARNING_RATE 0.1
#define CLEAR_LEAD 0.01 /* metres */

static double steps_in(const SwPace *pace, double seconds)
{
    return pace->interval > 0 ? CLAMP(seconds / pace->interval, 0, LONGEST_GUESS) : 0;
}

SwGuess sw_pace_steady(const SwPace *pace, const SwPreparedScan *scan)
{
    double steps = steps_in(pace, sw_scan_middle(scan) - pace->last_time);
    return (SwGuess){steps, steps};
}

SwGuess sw_pace_likeliest(const SwPace *pace, const SwPreparedScan *scan)
{
    double steps = pace->step_lead < -CLEAR_LEAD ? 1 : sw_pace_steady(pace, scan).steps;
    return (SwGuess){steps, pace->turn_lead < 0 ? 0 : steps};
}

void sw_pace_consult_given(SwPace *pace, const SwPreparedScan *scan)
{
    SwGivenSteps given = pace->given;
    SwPose step;
    pace->has_given_step = sw_given_steps_next(&given, scan, &step);
    if (!pace->has_given_step)
        return;
    SwPose next = sw_pose_compose(pace->last.middle, step);
    pace->own_step = sw_vec3_scale(pace->step, sw_pace_likeliest(pace, scan).steps);
    pace->given_step = sw_vec3_sub(next.translation, pace->last.middle.translation);
    if (pace->given_lead < -CLEAR_LEAD)
        return;
    pace->step = pace->given_step;
    pace->turn = sw_turn_between(pace->last.middle.rotation, next.rotation);
    pace->interval = sw_scan_middle(scan) - pace->last_time;
}

SwMotion sw_pace_motion_at(const SwPace *pace, const SwPreparedScan *scan, SwPose middle)
{
    double steps = steps_in(pace, scan->end - scan->begin);
    return (SwMotion){middle, sw_vec3_scale(pace->step, steps), sw_vec3_scale(pace->turn, steps),
                      scan->begin, scan->end};
}

SwMotion sw_pace_extrapolate(const SwPace *pace, const SwPreparedScan *scan, SwGuess guess)
{
    SwMotion onward = {pace->last.middle, sw_vec3_scale(pace->step, guess.steps),
                       sw_vec3_scale(pace->turn, guess.turns)};
    SwPose middle = sw_pose_retract(sw_motion_pose(&onward, 1), (double[6]){[5] = guess.yaw});
    return sw_pace_motion_at(pace, scan, middle);
}

gboolean sw_pace_is_unbroken(const SwPace *pace, const SwPreparedScan *scan)
{
    return pace->scans >= 2 && scan->end > scan->begin &&
           scan->time - pace->last_stamp < 1.5 * pace->period;
}

double sw_pace_pause(const SwPace *pace, const SwPreparedScan *scan)
{
    return MAX(scan->time + scan->begin - (pace->last_stamp + pace->last.end), 0);
}

SwMotion sw_pace_carry_on(const SwPace *pace, const SwPreparedScan *scan)
{
    SwMotion motion = sw_pace_extrapolate(pace, scan, sw_pace_steady(pace, scan));
    SwMotion onward = {sw_motion_pose(&pace->last, 0.5), .turn = pace->turn};
    double to_middle = sw_pace_pause(pace, scan) + (scan->end - scan->begin) / 2;
    motion.middle.rotation = sw_motion_pose(&onward, steps_in(pace, to_middle)).rotation;
    return motion;
}

static double miss(SwVec3 last, double times, SwVec3 next)
{
    return sw_vec3_distance(sw_vec3_scale(last, times), next);
}

static void learn(double *usual, double latest)
{
    *usual += LEARNING_RATE * (latest - *usual);
}

void sw_pace_advance(SwPace *pace, const SwPreparedScan *scan, const SwMotion *motion)
{
    if (pace->scans++ > 0) {
        SwVec3 step = sw_vec3_sub(motion->middle.translation, pace->last.middle.translation);
        SwVec3 turn = sw_turn_between(pace->last.middle.rotation, motion->middle.rotation);
        double steady = sw_pace_steady(pace, scan).steps;
        SwGuess likeliest = sw_pace_likeliest(pace, scan);
        learn(&pace->step_miss, miss(pace->step, likeliest.steps, step));
        learn(&pace->turn_miss, miss(pace->turn, likeliest.turns, turn));
        learn(&pace->step_lead, miss(pace->step, 1, step) - miss(pace->step, steady, step));
        learn(&pace->turn_lead, miss(pace->turn, 0, turn) - miss(pace->turn, steady, turn));
        if (pace->has_given_step)
            learn(&pace->given_lead,
                  miss(pace->own_step, 1, step) - miss(pace->given_step, 1, step));
        pace->interval = sw_scan_middle(scan) - pace->last_time;
        pace->step = step;
        pace->turn = turn;
    }
    pace->period = MAX(scan->end - scan->begin, (1 - LEARNING_RATE) * pace->period);
    sw_given_steps_next(&pace->given, scan, &(SwPose){0});
    pace->last = *motion;
    pace->last_stamp = scan->time;
    pace->last_time = sw_scan_middle(scan);
}

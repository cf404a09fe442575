#include "odometry/motion-model.h"

#define LONGEST_GAP 3.0 /* seconds; past that a pause is likelier than more of the same speed */
#define LEARNING_RATE 0.1
#define GIVEN_LENIENCE 2
#define OTHER_YAW (12 * SW_DEGREE)
#define OTHER_SHIFT 2 /* voxels, ahead and behind */
#define OTHER_PLACE 3 /* voxels */

/* No guess is taken to be better than this. */
#define LEAST_METRES 0.01
#define LEAST_RADIANS 0.002

enum {
    SAME_SPEED,
    GIVEN_STEP
};

void sw_motion_model_start(SwMotionModel *model, const SwPreparedScan *first, SwKnot from,
                           SwKnot to)
{
    double interval = to.time - from.time, middle = sw_scan_middle(first);
    SwPose step = sw_pose_between(from.map_from_sensor, to.map_from_sensor);
    double length = sw_vec3_norm(step.translation), angle = sw_quat_angle(step.rotation);
    double metres = 0.05 + 0.2 * length, radians = 0.01 + 0.5 * angle;
    *model = (SwMotionModel){sw_knot_at(from, to, middle - 2 * interval),
                             sw_knot_at(from, to, middle - interval),
                             first->time - interval,
                             first->end - first->begin,
                             {metres, metres / 2},
                             {radians, radians / 2}};
}

static gboolean follows_gap(const SwMotionModel *model, const SwPreparedScan *scan)
{
    return sw_scan_is_rigid(scan) || scan->time - model->last_stamp >= 1.5 * model->period;
}

/* Where each rule puts the scan. Returns how many apply. */
static int follow_rules(const SwMotionModel *model, const SwPreparedScan *scan,
                        SwPose poses[SW_MOTION_RULES])
{
    SwPose last = model->last.map_from_sensor, given;
    SwPose step = sw_pose_between(model->before.map_from_sensor, last);
    double length = MAX(model->last.time - model->before.time, SW_SHORTEST_STEP);
    double seconds = CLAMP(sw_scan_middle(scan) - model->last.time, 0, MAX(LONGEST_GAP, length));
    poses[SAME_SPEED] =
        sw_pose_compose(last, sw_pose_interpolate(SW_POSE_IDENTITY, step, seconds / length));

    /* Over a gap the way bends with the heading. From one moment to the next it does not: a sensor
     * in the hand looks about while it goes straight on. */
    if (!follows_gap(model, scan))
        poses[SAME_SPEED] =
            sw_knot_at(model->before, model->last, sw_scan_middle(scan)).map_from_sensor;
    if (!model->has_given || !sw_scan_get_given_middle(scan, &given))
        return GIVEN_STEP;
    poses[GIVEN_STEP] = sw_pose_compose(last, sw_pose_between(model->given_from_last, given));
    return SW_MOTION_RULES;
}

/* Only given steps know of a change that is to come, so they need not be the best so far. */
static int best_rule(const double errors[SW_MOTION_RULES], int n_rules, double slight)
{
    gboolean is_given_fair = errors[GIVEN_STEP] < GIVEN_LENIENCE * errors[SAME_SPEED] + slight;
    return n_rules > GIVEN_STEP && is_given_fair ? GIVEN_STEP : SAME_SPEED;
}

SwPrediction sw_motion_model_predict(const SwMotionModel *model, const SwPreparedScan *scan)
{
    SwPose poses[SW_MOTION_RULES];
    int n_rules = follow_rules(model, scan, poses);
    int shift = best_rule(model->metres, n_rules, LEAST_METRES);
    int turn = best_rule(model->radians, n_rules, LEAST_RADIANS);
    SwGuess guess = {{poses[shift].translation, poses[turn].rotation},
                     MAX(model->metres[shift], LEAST_METRES),
                     MAX(model->radians[turn], LEAST_RADIANS)};

    /* Time that goes beyond the usual step is time for the speed to change. */
    double overdue = sw_scan_middle(scan) - 2 * model->last.time + model->before.time;
    if (shift == SAME_SPEED && overdue > 0) {
        guess.metres += 0.5 * pow(MIN(overdue, LONGEST_GAP), 2);
        guess.radians += 0.1 * MIN(overdue, LONGEST_GAP);
    }
    return (SwPrediction){guess,
                          model->before,
                          model->last,
                          model->period,
                          follows_gap(model, scan),
                          shift == GIVEN_STEP};
}

int sw_motion_model_suggest(const SwMotionModel *model, const SwPreparedScan *scan, SwPose guess,
                            SwPose alternatives[SW_MAX_ALTERNATIVES])
{
    /* Some recordings are spaced by distance, and some turn at random from scan to scan. */
    SwPose last = model->last.map_from_sensor;
    SwPose poses[2 + SW_MOTION_RULES] = {
        sw_pose_compose(last, sw_pose_between(model->before.map_from_sensor, last)), last};
    int n_poses = 2 + follow_rules(model, scan, poses + 2), count = 0;
    for (int rule = 0; rule < n_poses; rule++) {
        double nearest = sw_pose_separation(poses[rule], guess, scan->scene_size);
        for (int i = 0; i < count; i++)
            nearest =
                MIN(nearest, sw_pose_separation(poses[rule], alternatives[i], scan->scene_size));
        if (nearest > OTHER_PLACE * scan->voxel)
            alternatives[count++] = poses[rule];
    }
    for (int side = 1; side >= -1; side -= 2)
        alternatives[count++] = sw_pose_retract(guess, (double[6]){[5] = side * OTHER_YAW});
    if (!follows_gap(model, scan))
        alternatives[count++] = guess;
    for (int side = 1; side >= -1 && follows_gap(model, scan); side -= 2)
        alternatives[count++] =
            sw_pose_retract(guess, (double[6]){side * OTHER_SHIFT * scan->voxel});
    return count;
}

void sw_motion_model_advance(SwMotionModel *model, const SwPreparedScan *scan, SwPose middle,
                             gboolean measured)
{
    SwPose poses[SW_MOTION_RULES];
    int n_rules = measured ? follow_rules(model, scan, poses) : 0;
    for (int rule = 0; rule < n_rules; rule++) {
        SwPose miss = sw_pose_between(poses[rule], middle);
        model->metres[rule] +=
            LEARNING_RATE * (sw_vec3_norm(miss.translation) - model->metres[rule]);
        model->radians[rule] +=
            LEARNING_RATE * (sw_quat_angle(miss.rotation) - model->radians[rule]);
    }
    model->before = model->last;
    model->last = (SwKnot){sw_scan_middle(scan), middle};
    model->last_stamp = scan->time;
    model->period = MAX(scan->end - scan->begin, (1 - LEARNING_RATE) * model->period);
    model->has_given = sw_scan_get_given_middle(scan, &model->given_from_last);
}

SwSweep sw_prediction_sweep(const SwPrediction *prediction, const SwPreparedScan *scan)
{
    return sw_scan_steady_sweep(scan, prediction->last,
                                (SwKnot){sw_scan_middle(scan), prediction->guess.map_from_sensor});
}

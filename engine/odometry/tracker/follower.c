#include "odometry/tracker/follower.h"

/* Shares of the usual score. */
#define CONVINCING 0.9
#define DOUBTFUL 0.7
#define HOPELESS 0.15

/* Scores above this come from rooms, and say nothing of what to expect outside the door. */
#define AMPLE_SCORE 0.06

/* Where one scan fits poorly, the last may be out of place too, and the guess with it. */
#define TROUBLE_WIDENING 3

#define LEARNING_RATE 0.2
#define SINKING_RATE 0.05
#define START_DEVIATION 0.02 /* metres and radians, over the 50 ms before the first scan */

void sw_follower_clear(SwFollower *follower)
{
    sw_estimator_clear(&follower->estimator);
    sw_search_clear(&follower->search);
}

static SwKnot knot_at(SwKnot from, SwKnot to, double time)
{
    return (SwKnot){time, sw_knot_interpolate(from, to, time)};
}

void sw_follower_start(SwFollower *follower, const SwPreparedScan *first, SwKnot from, SwKnot to)
{
    double interval = to.time - from.time, middle = sw_scan_middle(first);
    double begin = first->time + first->begin;
    follower->motion = sw_motion_start(knot_at(from, to, middle - 2 * interval),
                                       knot_at(from, to, middle - interval));
    SwWindow *window = &follower->estimator.window;
    sw_window_start(window, knot_at(from, to, begin - 0.05), knot_at(from, to, begin),
                    START_DEVIATION, START_DEVIATION);
    sw_window_reset_process_noise(window);
    follower->given = (SwGivenSteps){0};
    follower->first_index = first->index;
    follower->steady_scans = 0;
    follower->usual_score = 0;
    follower->usual_surprise = first->voxel;
    follower->lost_scans = 0;
}

double sw_follower_least_score(const SwFollower *follower)
{
    return HOPELESS * MIN(follower->usual_score, AMPLE_SCORE);
}

static SwPose middle_pose(const SwFollower *follower, const SwHeldScan *held)
{
    SwSweep sweep = sw_estimator_sweep(&follower->estimator, held);
    return sw_sweep_pose_at(&sweep, sw_scan_middle(&held->scan) - sweep.time);
}

static void steer(SwFollower *follower, const SwHeldScan *held, SwPose pose)
{
    sw_estimator_steer(&follower->estimator, follower->motion.last,
                       (SwKnot){sw_scan_middle(&held->scan), pose});
}

static void aim(SwFollower *follower, const SwHeldScan *held, SwGuess guess)
{
    SwSweep sweep = sw_estimator_sweep(&follower->estimator, held);
    sweep = sw_sweep_move(&sweep, sw_pose_inverse(middle_pose(follower, held)));
    sw_search_aim(&follower->search, &follower->estimator.surfaces,
                  &held->scan.features[SW_FEATURE_PICKED], &sweep, guess);
}

/* A search leaves a rigid scan almost in place, and any other with its motion still to be found. */
static double kernel_scale_after_search(const SwHeldScan *held)
{
    return (held->n_knots > 1 ? 2 : 0.6) * held->scan.voxel;
}

/* Tries the guess, and then each rule of motion that points elsewhere. */
static SwFound search_nearby(SwFollower *follower, const SwHeldScan *held)
{
    SwSearch *search = &follower->search;
    SwPose guess = search->guess.map_from_sensor;
    double enough = CONVINCING * follower->usual_score;
    SwFound best = sw_search_descend(search, guess, SW_MATCH_COARSEST);
    if (best.score < enough)
        best = sw_found_choose(sw_search_descend(search, guess, SW_MATCH_FINE), best);
    for (int rule = 0; rule < follower->motion.n_rules && best.score < enough; rule++) {
        SwPose start = sw_motion_follow(&follower->motion, rule, sw_scan_middle(&held->scan));
        if (sw_pose_separation(start, guess, held->scan.scene_size) > 3 * held->scan.voxel)
            best = sw_found_choose(best, sw_search_descend(search, start, SW_MATCH_COARSEST));
    }
    return best;
}

/* Searches widely from the window's `untried` knots, and keeps the result if it is clearly better
 * than `fit`. */
static SwFit recover(SwFollower *follower, SwHeldScan *held, SwGuess guess, const SwKnot *untried,
                     SwFit fit)
{
    SwWindow *window = &follower->estimator.window;
    SwKnot tried[SW_WINDOW_MAX_KNOTS];
    SwPose doubted = middle_pose(follower, held);
    memcpy(tried, window->knots, sizeof tried);
    memcpy(window->knots, untried, sizeof tried);
    steer(follower, held, guess.map_from_sensor);
    guess.metres *= TROUBLE_WIDENING;
    aim(follower, held, guess);

    double voxel = held->scan.voxel;
    double step = sw_vec3_distance(guess.map_from_sensor.translation,
                                   follower->motion.last.map_from_sensor.translation);
    SwFound standing = sw_search_descend(&follower->search, doubted, SW_MATCH_FINE);
    SwFound found = sw_found_choose(standing, search_nearby(follower, held));
    found = sw_search_around(&follower->search, MAX(8 * voxel, 1.5 * step),
                             CONVINCING * follower->usual_score, found);
    if (held->n_knots == 1)
        found = sw_search_along(&follower->search, MAX(4 * voxel, step),
                                sw_search_polish(&follower->search, found));
    if (found.score > standing.score || held->n_knots > 1) {
        steer(follower, held, found.map_from_sensor);
        SwFit other = sw_estimator_refine(&follower->estimator, kernel_scale_after_search(held));
        if (other.score > 1.1 * fit.score) {
            if (sw_pose_separation(middle_pose(follower, held), doubted, held->scan.scene_size) >
                voxel)
                held->health = SW_HEALTH_RECOVERED;
            return other;
        }
    }
    memcpy(window->knots, tried, sizeof tried);
    return sw_estimator_refine(&follower->estimator, 0);
}

static SwFit locate(SwFollower *follower, SwHeldScan *held, SwGuess guess)
{
    const SwPreparedScan *scan = &held->scan;
    SwWindow *window = &follower->estimator.window;
    double voxel = scan->voxel;
    double kernel_scale = CLAMP(2 * follower->usual_surprise, 0.8 * voxel, 4 * voxel);
    gboolean after_gap = !held->is_joined;
    SwKnot untried[SW_WINDOW_MAX_KNOTS];
    if (after_gap || guess.is_given)
        steer(follower, held, guess.map_from_sensor);
    memcpy(untried, window->knots, sizeof untried);

    SwPose predicted = middle_pose(follower, held);
    double doubt = guess.metres + guess.radians * scan->scene_size;
    if (after_gap && (follower->usual_score == 0 || doubt > 0.8 * voxel)) {
        aim(follower, held, guess);
        steer(follower, held, search_nearby(follower, held).map_from_sensor);
        kernel_scale = kernel_scale_after_search(held);
    }
    gboolean was_in_corridor = follower->estimator.in_corridor && held->is_joined;
    SwFit fit = sw_estimator_refine(&follower->estimator, kernel_scale);
    /* In a corridor, a search would only find some other place that looks the same. */
    if (fit.score < DOUBTFUL * follower->usual_score && !was_in_corridor)
        fit = recover(follower, held, guess, untried, fit);
    if (fit.score < sw_follower_least_score(follower)) {
        held->health = SW_HEALTH_LOST;
        memcpy(window->knots, untried, sizeof untried);
        return fit;
    }
    double surprise = sw_pose_separation(predicted, middle_pose(follower, held), scan->scene_size);
    follower->usual_surprise += LEARNING_RATE * (surprise - follower->usual_surprise);
    if (scan->index == follower->first_index)
        return fit; /* it may have matched itself */
    /* Across gaps, a run of poor fits must not soon pass for normal. */
    double rate = after_gap && fit.score < follower->usual_score ? SINKING_RATE : LEARNING_RATE;
    follower->usual_score +=
        (follower->usual_score == 0 ? 1 : rate) * (fit.score - follower->usual_score);
    return fit;
}

/* Along a direction that the scene leaves free, given poses carry the sensor. */
static void expect_given_speed(SwFollower *follower, const SwHeldScan *held, SwGuess guess)
{
    SwKnot last = follower->motion.last;
    double rate = 1 / MAX(sw_scan_middle(&held->scan) - last.time, SW_SHORTEST_STEP);
    SwVec3 move = sw_vec3_sub(guess.map_from_sensor.translation, last.map_from_sensor.translation);
    for (int i = 1; i < held->n_knots; i++)
        follower->estimator.window.velocities[held->first_knot + i] =
            (SwVelocity){sw_vec3_scale(move, rate), pow(guess.metres * rate, -2)};
}

void sw_follower_follow(SwFollower *follower, SwHeldScan *held)
{
    double time = sw_scan_middle(&held->scan);
    SwPose step;
    if (sw_given_steps_next(&follower->given, &held->scan, &step))
        sw_motion_give(&follower->motion, step);
    SwGuess guess = sw_motion_guess(&follower->motion, time);
    sw_estimator_lay(&follower->estimator, &guess);
    if (guess.is_given && held->is_joined)
        expect_given_speed(follower, held, guess);
    gboolean usable = sw_prepared_scan_is_usable(&held->scan);
    if (!usable) {
        held->health = SW_HEALTH_WEAK;
        sw_estimator_refine(&follower->estimator, 0);
    } else {
        SwFit fit = locate(follower, held, guess);
        if (held->health == SW_HEALTH_GOOD && fit.support + fit.edges_in_place < SW_MIN_SUPPORT)
            held->health = SW_HEALTH_WEAK;
        follower->lost_scans = held->health == SW_HEALTH_LOST ? follower->lost_scans + 1 : 0;
    }
    const SwKnot scans[3] = {
        follower->motion.before, follower->motion.last, {time, middle_pose(follower, held)}};
    follower->steady_scans =
        held->n_knots > 1 && held->health <= SW_HEALTH_WEAK ? follower->steady_scans + 1 : 0;
    if (follower->steady_scans >= 3)
        sw_window_learn_process_noise(&follower->estimator.window, scans);
    sw_motion_advance(&follower->motion, scans[2], usable && held->health != SW_HEALTH_LOST);
}

#include "odometry/tracker/follower.h"

#include "odometry/tune.h"

/* Shares of the usual score. */
#define CONVINCING T(GOODEN, 0.9)
#define DOUBTFUL T(DOUBT, 0.7)
#define HOPELESS T(LOST, 0.15)

#define MIN_SUPPORT T(WEAK2, 3) /* points that hold the weakest direction of a good scan */
#define LEARNING_RATE T(USUAL, 0.2)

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
                    T(STARTM, 0.02), 0.02);
    window->agility = SW_AGILITY_AT_FIRST;
    follower->usual_score = 0;
    follower->usual_surprise = first->voxel;
    follower->lost_scans = 0;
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

/* Tries the guess, and then each rule of motion that points elsewhere. */
static SwFound search_nearby(SwFollower *follower, const SwHeldScan *held)
{
    SwSearch *search = &follower->search;
    SwPose guess = search->guess.map_from_sensor;
    double enough = CONVINCING * follower->usual_score;
    SwFound best = sw_search_descend(search, guess, SW_MATCH_COARSEST);
    if (best.score < enough || T(ALWAYSFINE, 0))
        best = sw_found_choose(sw_search_descend(search, guess, SW_MATCH_FINE), best);
    for (int rule = 0; rule < SW_MOTION_RULES && best.score < enough; rule++) {
        SwPose start = sw_motion_follow(&follower->motion, rule, sw_scan_middle(&held->scan));
        if (sw_pose_separation(start, guess, held->scan.scene_size) > 3 * held->scan.voxel)
            best = sw_found_choose(best, sw_search_descend(search, start, SW_MATCH_COARSEST));
    }
    return best;
}

int n_searches;
extern int n_iterations;
/* Searches widely from the window's `untried` knots, and keeps the result if it is clearly better
 * than `fit`. */
static SwFit recover(SwFollower *follower, SwHeldScan *held, SwGuess guess, const SwKnot *untried,
                     SwFit fit)
{
    n_searches++;
    SwWindow *window = &follower->estimator.window;
    SwKnot tried[SW_WINDOW_MAX_KNOTS];
    SwPose doubted = middle_pose(follower, held);
    memcpy(tried, window->knots, sizeof tried);
    memcpy(window->knots, untried, sizeof tried);
    steer(follower, held, guess.map_from_sensor);
    aim(follower, held, guess);

    double voxel = held->scan.voxel;
    double step = sw_vec3_distance(guess.map_from_sensor.translation,
                                   follower->motion.last.map_from_sensor.translation);
    SwFound standing = sw_search_descend(&follower->search, doubted, SW_MATCH_FINE);
    SwFound found = sw_found_choose(standing, search_nearby(follower, held));
    found = sw_search_around(&follower->search, MAX(8 * voxel, 1.5 * step),
                             CONVINCING * follower->usual_score, found);
    if (found.score > standing.score || held->n_knots > 1) {
        steer(follower, held, found.map_from_sensor);
        SwFit other =
            sw_estimator_refine(&follower->estimator, (held->n_knots > 1 ? 2 : 0.6) * voxel);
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
    double slack =
        CLAMP(T(SLK, 2) * follower->usual_surprise, T(SLKMIN, 0.8) * voxel, T(SLKMAX, 4) * voxel);
    gboolean after_gap =
        sw_scan_middle(scan) - follower->motion.last.time > 1.5 * (scan->end - scan->begin);
    SwKnot untried[SW_WINDOW_MAX_KNOTS];
    if (after_gap)
        steer(follower, held, guess.map_from_sensor);
    memcpy(untried, window->knots, sizeof untried);

    SwPose predicted = middle_pose(follower, held);
    if (after_gap && (follower->usual_score == 0 ||
                      guess.metres + guess.radians * scan->scene_size > T(CALM, 0.8) * voxel)) {
        aim(follower, held, guess);
        steer(follower, held, search_nearby(follower, held).map_from_sensor);
        slack = (held->n_knots > 1 ? 2 : 0.6) * voxel;
    }
    SwFit fit = sw_estimator_refine(&follower->estimator, slack);
    double first = fit.score;
    if (fit.score < DOUBTFUL * follower->usual_score)
        fit = recover(follower, held, guess, untried, fit);
    if (T(LOG, 0))
        fprintf(
            stderr,
            "%ld h%d score %.3f/%.3f usual %.3f sup %.1f (%.2f %.2f %.2f) paint %u surprise %.3f "
            "guess %.2f %.3f miss %.2f agil %.2f %.2f scene %.1f vox %.3f n %u %u it %d s %d\n",
            held->scan.index, held->health, first, fit.score, follower->usual_score, fit.support,
            fit.weakest.x, fit.weakest.y, fit.weakest.z, held->scan.features[1].count,
            follower->usual_surprise, guess.metres, guess.radians,
            sw_vec3_distance(guess.map_from_sensor.translation,
                             middle_pose(follower, held).translation),
            window->agility.linear, window->agility.angular, scan->scene_size, voxel,
            scan->thinned.count, scan->features[0].count, n_iterations, n_searches);
    if (fit.score < HOPELESS * follower->usual_score) {
        held->health = SW_HEALTH_LOST;
        memcpy(window->knots, untried, sizeof untried);
        return fit;
    }
    double surprise = sw_pose_separation(predicted, middle_pose(follower, held), scan->scene_size);
    follower->usual_surprise += LEARNING_RATE * (surprise - follower->usual_surprise);
    follower->usual_score +=
        (follower->usual_score == 0 ? 1 : LEARNING_RATE) * (fit.score - follower->usual_score);
    return fit;
}

void sw_follower_follow(SwFollower *follower, SwHeldScan *held)
{
    double time = sw_scan_middle(&held->scan);
    SwGuess guess = sw_motion_guess(&follower->motion, time);
    sw_estimator_lay(&follower->estimator, &guess);
    follower->last_support = 0;
    if (!sw_prepared_scan_is_usable(&held->scan)) {
        held->health = SW_HEALTH_WEAK;
        sw_estimator_refine(&follower->estimator, 0);
    } else {
        SwFit fit = locate(follower, held, guess);
        follower->last_support = fit.support + fit.painted;
        if (held->health == SW_HEALTH_GOOD && fit.support + fit.painted < MIN_SUPPORT)
            held->health = SW_HEALTH_WEAK;
        follower->lost_scans = held->health == SW_HEALTH_LOST ? follower->lost_scans + 1 : 0;
    }
    sw_motion_advance(&follower->motion, (SwKnot){time, middle_pose(follower, held)},
                      held->health == SW_HEALTH_GOOD || held->health == SW_HEALTH_RECOVERED);
}

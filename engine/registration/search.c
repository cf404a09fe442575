#include "registration/search.h"

#include "base/dense.h"

#define FEW_POINTS 500
#define SOME_POINTS 800
#define CLEARLY_BETTER 1.1
#define MOST_POLISHES 4
#define PROBES 4            /* to either side */
#define GUESS_WEIGHT 8      /* against residuals that claim to know more than they do */
#define SCORE_FLOOR 0.01    /* keeps a handful of points from deciding between two poses */
#define SLIDING_SUPPORT 1.5 /* points */

/* Each mode's kernel_scale, in edges of the finest voxel, and the most rounds that it gets. */
static const struct {
    double kernel_scale;
    int rounds;
} stages[] = {[SW_MATCH_FINE] = {0.4, 3}, [SW_MATCH_COARSE] = {1, 5}, [SW_MATCH_COARSEST] = {2, 6}};

void sw_search_clear(SwSearch *search)
{
    sw_matches_clear(&search->matches);
    sw_cloud_clear(&search->few);
    sw_cloud_clear(&search->some);
}

static void pick(SwCloud *picked, const SwCloud *points, guint wanted)
{
    wanted = MIN(wanted, points->count);
    picked->count = 0;
    for (guint i = 0; i < wanted; i++)
        sw_cloud_append(picked, sw_cloud_get(points, (guint)((guint64)i * points->count / wanted)));
}

void sw_search_aim(SwSearch *search, SwSurfelMap *map, const SwCloud *points,
                   const SwSweep *sensor_from_points, SwGuess guess)
{
    search->map = map;
    search->guess = guess;
    pick(&search->some, points, SOME_POINTS);
    sw_sweep_deskew_into(sensor_from_points, &search->some, &search->some);
    pick(&search->few, &search->some, FEW_POINTS);
}

/* One damped Gauss-Newton step. Returns how far it moved a point `reach` away. */
static double step(const SwSearch *search, SwSweep *sweep, double kernel_scale, double reach)
{
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1] = {0};
    sw_matches_sum(&search->matches, sweep,
                   &(SwResidualOptions){(float)(kernel_scale * kernel_scale)}, sums);
    double(*hessian)[6] = sums[0].hessian[0], *change = sums[0].gradient[0];

    /* Coarse voxels pull even along a bare wall, so the guess has to pull back. */
    SwPose *pose = &sweep->knots[0];
    SwVec3 strayed = sw_vec3_sub(pose->translation, search->guess.map_from_sensor.translation);
    double pull =
        GUESS_WEIGHT / (pow(search->guess.metres, 2) + 0.25 * sw_vec3_dot(strayed, strayed));
    for (int i = 0; i < 3; i++) {
        hessian[i][i] += pull + 10;
        hessian[i + 3][i + 3] += 100;
        change[i] += pull * (double[3]){strayed.x, strayed.y, strayed.z}[i];
    }
    if (!sw_dense_factor(6, hessian[0]))
        return 0;
    sw_dense_solve(6, hessian[0], change);
    SwVec3 move = {-change[0], -change[1], -change[2]}, turn = {-change[3], -change[4], -change[5]};
    *pose = (SwPose){sw_vec3_add(pose->translation, move),
                     sw_quat_normalize(sw_quat_multiply(sw_quat_exp(turn), pose->rotation))};
    return sw_vec3_norm(move) + reach * sw_vec3_norm(turn);
}

static void settle(SwSearch *search, SwSweep *sweep, SwMatchMode mode)
{
    const SwCloud *points = mode == SW_MATCH_FINE ? &search->some : &search->few;
    double edge = sw_map_edge(search->map->finest), kernel_scale = stages[mode].kernel_scale * edge;
    for (int round = 0; round < stages[mode].rounds; round++) {
        if (round == 0)
            sw_matches_find(&search->matches, search->map, points, sweep, mode);
        else
            sw_matches_update(&search->matches, search->map, points, sweep);
        double moved = step(search, sweep, kernel_scale, 20 * edge);
        moved += step(search, sweep, kernel_scale, 20 * edge);
        if (moved < 0.15 * kernel_scale)
            break;
    }
}

/* Falls slowly, as a guess is now and then very wrong. A leap more often lands on the next of a row
 * of like pillars. */
static double plausibility(const SwGuess *guess, SwPose pose)
{
    SwPose miss = sw_pose_between(guess->map_from_sensor, pose);
    double squared = pow(sw_vec3_norm(miss.translation) / (guess->metres + 0.1), 2) +
                     pow(sw_quat_angle(miss.rotation) / (guess->radians + 0.02), 2);
    gboolean is_leap =
        guess->leap > 0 && sw_vec3_distance(pose.translation, guess->last_position) > guess->leap;
    return pow(1 + squared / 4, -0.25) * (is_leap ? 0.5 : 1);
}

SwFound sw_search_descend(SwSearch *search, SwPose start, SwMatchMode coarsest)
{
    SwSweep sweep = {.n_knots = 1, .knots = {start}};
    for (int mode = (int)coarsest; mode >= SW_MATCH_FINE; mode--)
        settle(search, &sweep, mode);
    step(search, &sweep, 0, 0);
    SwFit fit = sw_fit_judge(&search->matches, &sweep, 0);

    /* What nothing holds has only slid, and goes back to the guess. */
    SwPose pose = sweep.knots[0];
    SwVec3 strayed = sw_vec3_sub(pose.translation, search->guess.map_from_sensor.translation);
    if (sw_fit_leaves_free(&fit, SLIDING_SUPPORT))
        pose.translation = sw_vec3_sub(
            pose.translation, sw_vec3_scale(fit.weakest, sw_vec3_dot(strayed, fit.weakest)));
    return (SwFound){pose, (fit.score + SCORE_FLOOR) * plausibility(&search->guess, pose), fit};
}

SwFound sw_found_choose(SwFound best, SwFound challenger)
{
    return challenger.score > CLEARLY_BETTER * best.score ? challenger : best;
}

SwFound sw_search_polish(SwSearch *search, SwFound found)
{
    for (int i = 0; i < MOST_POLISHES; i++) {
        SwFound next = sw_search_descend(search, found.map_from_sensor, SW_MATCH_FINE);
        if (next.score <= found.score)
            break;
        found = next;
    }
    return found;
}

SwFound sw_search_along(SwSearch *search, double reach, SwFound found)
{
    SwFound best = found;
    for (int i = -PROBES; i <= PROBES; i++) {
        SwPose start = found.map_from_sensor;
        start.translation =
            sw_vec3_add(start.translation, sw_vec3_scale(found.fit.across, reach * i / PROBES));
        if (i != 0)
            best = sw_found_choose(
                best, sw_search_polish(search, sw_search_descend(search, start, SW_MATCH_FINE)));
    }
    return best;
}

SwFound sw_search_around(SwSearch *search, double reach, double enough, SwFound best)
{
    /* Along or about one of the sensor's axes, either way: shares of the reach, or degrees. */
    enum {
        X,
        Y,
        Z,
        ROLL,
        PITCH,
        YAW
    };
    static const struct {
        int axis;
        double amount;
    } offsets[] = {{X, 0},    {YAW, 12}, {X, 0.33}, {Y, 0.33}, {PITCH, 10}, {ROLL, 10}, {YAW, 25},
                   {X, 0.67}, {Y, 0.67}, {YAW, 40}, {X, 1},    {Y, 1},      {Z, 0.5},   {YAW, 60}};
    for (guint i = 1; i < 2 * G_N_ELEMENTS(offsets) && best.score < enough; i++) {
        double offset[6] = {0};
        int axis = offsets[i / 2].axis;
        offset[axis] = offsets[i / 2].amount * (i % 2 ? -1 : 1) * (axis < ROLL ? reach : SW_DEGREE);
        SwPose start = sw_pose_retract(search->guess.map_from_sensor, offset);
        best = sw_found_choose(
            best, sw_search_descend(search, start,
                                    axis < ROLL && i > 1 ? SW_MATCH_COARSE : SW_MATCH_COARSEST));
    }
    return best;
}

#include "registration/search.h"

#define FEW_POINTS 500
#define SOME_POINTS 800
#define MOST_POLISHES 4
#define GUESS_WEIGHT 40  /* against residuals that claim to know more than they do */
#define SCORE_FLOOR 0.01 /* keeps a handful of points from deciding between two poses */
#define REACH 20         /* edges of the finest voxel */

/* In those edges too. */
static const SwSchedule schedules[] = {
    [SW_MATCH_FINE] = {0.4, 0.1, .lag = 10, .tolerance = 0.03, .iterations = 7},
    [SW_MATCH_COARSE] = {1, 1, .tolerance = 0.08, .iterations = 10},
    [SW_MATCH_COARSEST] = {2, 2, .tolerance = 0.15, .iterations = 12},
};

typedef struct {
    SwSearch *search;
    SwSweep sweep;
    const SwCloud *points;
    int iteration;
} Descent;

/* The weight falls slowly, as a guess is now and then very wrong. But a leap more often lands on
 * the next of a row of like pillars. */
double sw_guess_weigh(const SwGuess *guess, SwPose map_from_sensor, double score)
{
    SwPose miss = sw_pose_between(guess->map_from_sensor, map_from_sensor);
    double shift = pow(sw_vec3_norm(miss.translation) / (guess->metres + 0.1), 2) / 4;
    double turn = pow(sw_quat_angle(miss.rotation) / (guess->radians + 0.02), 2) / 4;
    return (score + SCORE_FLOOR) * pow(1 + shift + turn, -0.25) / sqrt(1 + shift * shift);
}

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

static double linearise(gpointer data, double scale, SwNormalEquations *equations)
{
    Descent *descent = data;
    SwSearch *search = descent->search;
    if (++descent->iteration > 1 && descent->iteration % 2 == 1)
        sw_matches_update(&search->matches, search->map, descent->points, &descent->sweep);
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
    if (!sw_matches_sum(&search->matches, &descent->sweep,
                        &(SwResidualOptions){(float)(scale * scale)}, sums))
        return 0;
    sw_normal_equations_reset(equations, 6);
    sw_normal_equations_add_block(equations, 0, 0, (double *)sums->hessian[0]);
    memcpy(equations->gradient, sums->gradient[0], sizeof sums->gradient[0]);
    sw_normal_equations_damp(equations, 10, 100);

    /* Coarse voxels pull even along a bare wall, so the guess has to pull back. */
    double strayed[6];
    sw_pose_difference(search->guess.map_from_sensor, descent->sweep.knots[0], strayed);
    double variance = pow(search->guess.metres, 2) + pow(sw_step_length(strayed, 0) / 2, 2);
    for (int i = 0; i < 3; i++)
        sw_normal_equations_add(equations, strayed[i], GUESS_WEIGHT / variance,
                                &(SwDerivative){i, 1}, 1);
    return sums->inliers;
}

static double retract(gpointer data, const double *step)
{
    Descent *descent = data;
    descent->sweep.knots[0] = sw_pose_nudge(descent->sweep.knots[0], step);
    return sw_step_length(step, REACH * sw_map_edge(descent->search->map->finest));
}

static SwSolution settle(Descent *descent, SwMatchMode mode)
{
    SwSearch *search = descent->search;
    double edge = sw_map_edge(search->map->finest);
    SwSchedule schedule = schedules[mode];
    schedule.widest *= edge;
    schedule.finest *= edge;
    schedule.tolerance *= edge;
    descent->points = mode == SW_MATCH_FINE ? &search->some : &search->few;
    descent->iteration = 0;
    sw_matches_find(&search->matches, search->map, descent->points, &descent->sweep, mode);
    return sw_gauss_newton((SwLeastSquares){linearise, retract, descent}, schedule);
}

SwFound sw_search_descend(SwSearch *search, SwPose start, SwMatchMode coarsest)
{
    Descent descent = {search, {.n_knots = 1, .knots = {start}}};
    for (int mode = (int)coarsest; mode >= SW_MATCH_FINE; mode--)
        if (settle(&descent, mode).status == SW_SOLVE_FAILED)
            return (SwFound){start};
    SwFit fit = sw_fit_judge(&search->matches, &descent.sweep, 0);
    SwPose pose = descent.sweep.knots[0];
    return (SwFound){pose, sw_guess_weigh(&search->guess, pose, fit.score), fit};
}

SwFound sw_search_polish(SwSearch *search, SwFound found)
{
    for (int i = 0; i < MOST_POLISHES; i++) {
        SwFound next = sw_search_descend(search, found.map_from_sensor, SW_MATCH_FINE);
        if (next.merit <= found.merit)
            break;
        found = next;
    }
    return found;
}

SwFound sw_found_choose(SwFound best, SwFound challenger)
{
    return challenger.merit > SW_CLEARLY_BETTER * best.merit ? challenger : best;
}

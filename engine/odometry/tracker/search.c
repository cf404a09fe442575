#include "odometry/tracker/search.h"

#include "base/dense.h"
#include "odometry/tune.h"

#define FEW_POINTS T(FEW, 300)
#define SOME_POINTS T(SOME, 800)
#define CLEARLY_BETTER T(BETTER, 1.1)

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

void sw_search_set_points(SwSearch *search, const SwCloud *points)
{
    pick(&search->few, points, FEW_POINTS);
    pick(&search->some, points, SOME_POINTS);
}

static SwSweep rigid(SwPose pose)
{
    return (SwSweep){.n_knots = 1, .knots = {pose}};
}

/* One damped Gauss-Newton step. Returns how far it moved a point `reach` away. */
static double step(const SwMatches *matches, SwSweep *sweep, double slack, double reach)
{
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
    sw_matches_sum(matches, sweep, &(SwRowOptions){(float)(slack * slack)}, sums);
    double(*hessian)[6] = sums[0].hessian[0], *change = sums[0].gradient[0];
    for (int i = 0; i < 6; i++)
        hessian[i][i] += i < 3 ? T(SDAMP, 10) : 100;
    if (!sw_dense_factor(6, hessian[0]))
        return 0;
    sw_dense_solve(6, hessian[0], change);
    SwVec3 move = {-change[0], -change[1], -change[2]}, turn = {-change[3], -change[4], -change[5]};
    SwPose *pose = &sweep->knots[0];
    *pose = (SwPose){sw_vec3_add(pose->translation, move),
                     sw_quat_normalize(sw_quat_multiply(sw_quat_exp(turn), pose->rotation))};
    return sw_vec3_norm(move) + reach * sw_vec3_norm(turn);
}

static void settle(SwSearch *search, SwSurfaceMap *map, SwSweep *sweep, SwMatchMode mode,
                   double slack, int rounds)
{
    const SwCloud *points = mode == SW_MATCH_FINE ? &search->some : &search->few;
    double edge = sw_map_edge(map->finest);
    for (int round = 0; round < rounds; round++) {
        sw_matches_find(&search->matches, map, points, sweep, mode);
        double moved = step(&search->matches, sweep, slack * edge, 20 * edge);
        moved += step(&search->matches, sweep, slack * edge, 20 * edge);
        if (moved < T(SSTOP, 0.1) * slack * edge)
            break;
    }
}

double sw_search_score(SwSearch *search, SwSurfaceMap *map, SwPose map_from_sensor)
{
    SwSweep sweep = rigid(map_from_sensor);
    sw_matches_find(&search->matches, map, &search->some, &sweep, SW_MATCH_FINE);
    return sw_matches_judge(&search->matches, &sweep, search->some.count).score;
}

SwFound sw_search_descend(SwSearch *search, SwSurfaceMap *map, SwPose guess)
{
    SwSweep sweep = rigid(guess);
    settle(search, map, &sweep, SW_MATCH_COARSEST, T(S3, 2), T(R3, 6));
    settle(search, map, &sweep, SW_MATCH_COARSE, T(S2, 1), T(R2, 5));
    settle(search, map, &sweep, SW_MATCH_FINE, T(S1, 0.4), T(R1, 3));
    step(&search->matches, &sweep, 0, 0);
    return (SwFound){sweep.knots[0],
                     sw_matches_judge(&search->matches, &sweep, search->some.count).score};
}

SwFound sw_search_around(SwSearch *search, SwSurfaceMap *map, SwPose guess, double reach,
                         double enough, SwFound best)
{
    /* In the sensor's frame: shifts as shares of the reach, turns in degrees. */
    static const double offsets[][6] = {
        {0, 0, 0, 0, 0, 0},    {0, 0, 0, 0, 0, 12}, {0.33, 0, 0, 0, 0, 0}, {0, 0.33, 0, 0, 0, 0},
        {0, 0, 0, 0, 10, 0},   {0, 0, 0, 10, 0, 0}, {0, 0, 0, 0, 0, 25},   {0.67, 0, 0, 0, 0, 0},
        {0, 0.67, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 40}, {1, 0, 0, 0, 0, 0},    {0, 1, 0, 0, 0, 0},
        {0, 0, 0, 0, 0, 60},
    };
    double bar = best.score * CLEARLY_BETTER;
    for (guint i = 1; i < 2 * G_N_ELEMENTS(offsets) && best.score < enough; i++) {
        double offset[6];
        for (int k = 0; k < 6; k++)
            offset[k] = offsets[i / 2][k] * (i % 2 ? 1 : -1) * (k < 3 ? reach : SW_DEGREE);
        SwFound found = sw_search_descend(search, map, sw_pose_retract(guess, offset));
        if (found.score > bar) {
            best = found;
            bar = found.score * 1.02;
        }
    }
    return best;
}

#include "odometry/tracker/estimator.h"

#include "base/dense.h"

#define SEGMENT_SECONDS 0.05
#define OVERLAP_SECONDS 0.09 /* of later scans, that a scan is solved with */
#define EDGE_SPACING 0.25
#define MAX_ITERATIONS 16

/* Points that hold a direction: with fewer, paint is called in, and then noise is kept out. */
#define AMPLE_SUPPORT 200
#define FAIR_SUPPORT 15
#define ANY_LEAN 2

/* In the scan's voxels: the move that calls for new residuals, and the kernel_scale and move of a
 * solution. */
#define REMATCH_MOVE 0.3
#define FINAL_SLACK 0.1
#define FINAL_MOVE 0.02

/* Points share the errors of the map, so they know less than their number says. */
#define VARIANCE_FACTOR 4

static SwHeldScan *held_at(const SwEstimator *estimator, int age)
{
    return (SwHeldScan *)&estimator->ring[(estimator->first_held + age) % SW_MAX_HELD];
}

static SwHeldScan *newest(const SwEstimator *estimator)
{
    return held_at(estimator, estimator->n_held - 1);
}

void sw_estimator_clear(SwEstimator *estimator)
{
    for (int i = 0; i < SW_MAX_HELD; i++) {
        sw_prepared_scan_clear(&estimator->ring[i].scan);
        sw_matches_clear(&estimator->ring[i].surfaces);
        sw_matches_clear(&estimator->ring[i].edges);
    }
    sw_surfel_map_clear(&estimator->surfaces);
    sw_surfel_map_clear(&estimator->edges);
}

void sw_estimator_forget_map(SwEstimator *estimator)
{
    sw_surfel_map_reset(&estimator->surfaces);
    sw_surfel_map_reset(&estimator->edges);
    estimator->version++;
}

void sw_estimator_forget_directions(SwEstimator *estimator, SwVec3 likely_weakest)
{
    estimator->in_corridor = estimator->surfaces.finest == 0;
    estimator->weak_direction = estimator->in_corridor ? likely_weakest : sw_vec3(0, 0, 0);
    estimator->free_direction = sw_vec3(0, 0, 0);
}

void sw_estimator_insert(SwEstimator *estimator, const SwPreparedScan *scan, const SwSweep *sweep)
{
    sw_surfel_map_insert(&estimator->surfaces, &scan->thinned, sweep, scan->voxel);
    sw_surfel_map_insert(&estimator->edges, &scan->features[SW_FEATURE_INTENSITY_EDGES], sweep,
                         EDGE_SPACING);
    estimator->version++;
}

SwHeldScan *sw_estimator_push(SwEstimator *estimator, const SwPreparedScan *scan)
{
    g_assert(estimator->n_held < SW_MAX_HELD);
    SwHeldScan *held = held_at(estimator, estimator->n_held++);
    sw_prepared_scan_copy(&held->scan, scan);
    held->health = SW_HEALTH_GOOD;
    held->matched_map = estimator->version - 1;
    return held;
}

void sw_estimator_lay(SwEstimator *estimator, const SwGuess *guess)
{
    SwWindow *window = &estimator->window;
    SwHeldScan *held = newest(estimator);
    const SwPreparedScan *scan = &held->scan;
    double length = scan->end - scan->begin;
    if (length <= 0) {
        sw_window_start(window, window->knots[window->count - 1],
                        (SwKnot){scan->time, guess->map_from_sensor}, guess->metres,
                        guess->radians);
        held->first_knot = held->n_knots = 1;
        held->begin = 0;
        held->is_joined = FALSE;
        return;
    }

    /* A scan that begins where the last one ended shares its knot. */
    double gap = scan->time + scan->begin - window->knots[window->count - 1].time;
    gboolean joined = held->is_joined = fabs(gap) < 0.15 * length;
    int segments = CLAMP((int)lround(MIN(length, 1) / SEGMENT_SECONDS), 1, SW_SWEEP_MAX_KNOTS - 1);
    held->begin = scan->begin - (joined ? gap : 0);
    held->first_knot = window->count - joined;
    held->n_knots = segments + 1;
    for (int i = joined; i <= segments; i++)
        sw_window_extend(window,
                         scan->time + held->begin + (scan->end - held->begin) * i / segments);
}

void sw_estimator_steer(SwEstimator *estimator, SwKnot from, SwKnot to)
{
    const SwHeldScan *held = newest(estimator);
    SwKnot *knots = &estimator->window.knots[held->first_knot];
    if (held->is_joined)
        from = knots[0];
    for (int i = 0; i < held->n_knots; i++)
        knots[i].map_from_sensor = sw_knot_interpolate(from, to, knots[i].time);
}

SwSweep sw_estimator_sweep(const SwEstimator *estimator, const SwHeldScan *held)
{
    SwSweep sweep = {held->scan.index, held->scan.time, held->health,
                     held->begin,      held->scan.end,  held->n_knots};
    for (int i = 0; i < held->n_knots; i++)
        sweep.knots[i] = estimator->window.knots[held->first_knot + i].map_from_sensor;
    return sweep;
}

static void match_edges(SwEstimator *estimator, SwHeldScan *held, const SwSweep *sweep)
{
    static const SwCloud none;
    const SwCloud *edges = &held->scan.features[SW_FEATURE_INTENSITY_EDGES];
    held->edges.direction = estimator->weak_direction;
    sw_matches_find(&held->edges, &estimator->edges,
                    sw_vec3_norm(estimator->weak_direction) > 0 ? edges : &none, sweep,
                    SW_MATCH_INTENSITY);
}

/* Makes the scan's residuals again if the map has changed or the scan has moved much. */
static void match(SwEstimator *estimator, SwHeldScan *held)
{
    SwSweep sweep = sw_estimator_sweep(estimator, held);
    SwPose end = sweep.knots[sweep.n_knots - 1];
    const SwCloud *points = &held->scan.features[SW_FEATURE_PICKED];
    held->surfaces.direction = estimator->weak_direction;
    if (held->matched_map != estimator->version)
        sw_matches_find(&held->surfaces, &estimator->surfaces, points, &sweep,
                        estimator->in_corridor && held->n_knots > 1 ? SW_MATCH_CORRIDOR
                                                                    : SW_MATCH_FINE);
    else if (sw_pose_separation(held->matched_at, end, held->scan.scene_size) >
             REMATCH_MOVE * held->scan.voxel)
        sw_matches_update(&held->surfaces, &estimator->surfaces, points, &sweep);
    else
        return;
    match_edges(estimator, held, &sweep);
    held->matched_at = end;
    held->matched_map = estimator->version;
}

/* Adds the scan's residuals to the window's step, and to `rigid` as if the scan had one pose. */
static void add_residuals(SwEstimator *estimator, const SwHeldScan *held, double kernel_scale,
                          SwInformation *rigid)
{
    SwVec3 free = estimator->free_direction;
    SwResidualOptions options = {
        (float)(kernel_scale * kernel_scale), {free.x, free.y, free.z}, estimator->noisy_lean};
    SwSweep sweep = sw_estimator_sweep(estimator, held);
    const SwMatches *matches[] = {&held->surfaces, &held->edges};
    for (int kind = 0; kind < 2 && held->health != SW_HEALTH_LOST; kind++) {
        SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
        int count = sw_matches_sum(matches[kind], &sweep, &options, sums);
        options.noisy_lean = 0; /* paint is there to push along the free direction */
        for (int k = 0; k < count; k++) {
            sw_window_add(&estimator->window, held->first_knot + k,
                          held->first_knot + MIN(k + 1, held->n_knots - 1), &sums[k]);
            if (rigid)
                sw_segment_sums_add_rigid(&sums[k], rigid);
        }
    }
}

/* Also settles, for the residuals to come, which directions are left to paint or to coasting. */
static SwFit judge(SwEstimator *estimator, const SwHeldScan *held, double kernel_scale)
{
    SwSweep sweep = sw_estimator_sweep(estimator, held);
    SwFit fit = sw_fit_judge(&held->surfaces, &sweep, kernel_scale);
    fit.edges_in_place = sw_fit_judge(&held->edges, &sweep, kernel_scale).held;

    const SwVec3 none = {0};
    gboolean wants_edges = fit.across_support < MIN(AMPLE_SUPPORT, 0.15 * fit.held);
    estimator->weak_direction = wants_edges ? fit.across : none;
    estimator->free_direction = sw_fit_leaves_free(&fit, FAIR_SUPPORT) ? fit.weakest : none;

    /* In a corridor the beams' traces pass for blobs and poles, and travel with the sensor. */
    estimator->in_corridor = wants_edges && estimator->surfaces.finest == 0;
    estimator->noisy_lean =
        estimator->in_corridor && fit.support < SW_MIN_SUPPORT ? ANY_LEAN : SW_NOISY_LEAN;
    return fit;
}

SwFit sw_estimator_refine(SwEstimator *estimator, double kernel_scale)
{
    SwHeldScan *last = newest(estimator);
    double voxel = last->scan.voxel;
    if (last->n_knots == 1) {
        /* The view may have changed a lot since the last scan, and what it leaves free with it. */
        match(estimator, last);
        judge(estimator, last, kernel_scale);
        SwSweep sweep = sw_estimator_sweep(estimator, last);
        match_edges(estimator, last, &sweep);
    }
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        sw_window_begin_step(&estimator->window, estimator->window.count);
        for (int age = 0; age < estimator->n_held; age++) {
            SwHeldScan *held = held_at(estimator, age);
            match(estimator, held);
            add_residuals(estimator, held, held == last ? kernel_scale : kernel_scale * 0.3, NULL);
        }
        double moved = sw_window_solve(&estimator->window, last->scan.scene_size);
        if (kernel_scale < FINAL_SLACK * voxel && moved < FINAL_MOVE * voxel)
            break;

        /* Points stay in play for as long as the solution is still on its way to them. */
        kernel_scale = CLAMP(3 * moved, 0.2 * kernel_scale, 0.85 * kernel_scale);
    }
    last->fit = judge(estimator, last, 0);
    return last->fit;
}

gboolean sw_estimator_is_full(const SwEstimator *estimator)
{
    if (estimator->n_held == 0)
        return FALSE;
    const SwHeldScan *oldest = held_at(estimator, 0), *last = newest(estimator);
    double later = last->scan.time + last->scan.end - oldest->scan.time - oldest->scan.end;
    return oldest->n_knots == 1 || later > OVERLAP_SECONDS || estimator->n_held == SW_MAX_HELD ||
           estimator->window.count + SW_SWEEP_MAX_KNOTS > SW_WINDOW_MAX_KNOTS;
}

/* Along what the residuals leave free, a step is as good as the prediction. */
static SwStepCovariance invert(SwInformation information, SwHealth health)
{
    static const double metres[SW_HEALTH_COUNT] = {0.01, 0.1, 0.2, 1};
    double inverse[6][6] = {0}, factor = VARIANCE_FACTOR * (health == SW_HEALTH_RECOVERED ? 10 : 1);
    for (int i = 0; i < 6; i++)
        information.m[i][i] += pow(metres[health] * (i < 3 ? 1 : 0.1), -2);
    sw_dense_invert(6, information.m[0], inverse[0]);
    SwStepCovariance covariance;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            covariance.translation.m[i][j] = factor * inverse[i][j];
            covariance.rotation.m[i][j] = factor * inverse[3 + i][3 + j];
        }
    }
    return covariance;
}

const SwHeldScan *sw_estimator_pop(SwEstimator *estimator, SwSweep *sweep,
                                   SwStepCovariance *covariance)
{
    const SwHeldScan *held = held_at(estimator, 0);
    int n_knots = held->first_knot + held->n_knots;
    *sweep = sw_estimator_sweep(estimator, held);

    SwInformation information = {0};
    sw_window_begin_step(&estimator->window, n_knots);
    add_residuals(estimator, held, 0, &information);
    sw_window_marginalise(&estimator->window);
    *covariance = invert(information, held->health);

    estimator->first_held = (estimator->first_held + 1) % SW_MAX_HELD;
    estimator->n_held--;
    for (int age = 0; age < estimator->n_held; age++)
        held_at(estimator, age)->first_knot -= n_knots - 2;
    return held;
}

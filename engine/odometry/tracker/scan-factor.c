#include "odometry/tracker/scan-factor.h"

#define EDGE_SPACING 0.25 /* metres */
#define SETTLED_SCALE 0.3 /* of the newest scan's kernel, for those that were solved before */

void sw_local_map_clear(SwLocalMap *map)
{
    sw_surfel_map_clear(&map->surfaces);
    sw_surfel_map_clear(&map->edges);
}

void sw_local_map_reset(SwLocalMap *map)
{
    sw_surfel_map_reset(&map->surfaces);
    sw_surfel_map_reset(&map->edges);
    map->weak_direction = map->free_direction = sw_vec3(0, 0, 0);
    map->wants_edges = map->is_firm = FALSE;
    map->version++;
}

void sw_local_map_insert(SwLocalMap *map, const SwTrackedScan *tracked)
{
    const SwPreparedScan *scan = &tracked->scan;
    sw_surfel_map_insert(&map->surfaces, &scan->thinned, &tracked->sweep, sw_scan_spacing(scan));
    sw_surfel_map_insert(&map->edges, &scan->intensity_edges, &tracked->sweep, EDGE_SPACING);
    map->version++;
}

void sw_scan_factor_clear(SwScanFactor *factor)
{
    sw_matches_clear(&factor->surfaces);
    sw_matches_clear(&factor->edges);
}

SwSweep sw_scan_factor_sweep(const SwScanFactor *factor, const SwWindow *window)
{
    const SwPreparedScan *scan = &factor->tracked->scan;
    const SwKnot *knots = &window->knots[factor->first_knot];
    SwSweep sweep = {scan->index,
                     scan->time,
                     factor->tracked->sweep.health,
                     .begin = factor->n_knots > 1 ? knots[0].time - scan->time : 0,
                     .end = scan->end,
                     .n_knots = factor->n_knots};
    for (int i = 0; i < factor->n_knots; i++)
        sweep.knots[i] = knots[i].map_from_sensor;
    return sweep;
}

static void match_edges(SwScanFactor *factor, const SwSweep *sweep)
{
    static const SwCloud none;
    factor->edges.direction = factor->map->weak_direction;
    sw_matches_find(&factor->edges, &factor->map->edges,
                    factor->map->wants_edges ? &factor->tracked->scan.intensity_edges : &none,
                    sweep, SW_MATCH_INTENSITY);
}

/* Makes the residuals of a new scan, and again once a scan has moved much. */
static void match(SwScanFactor *factor, const SwSweep *sweep)
{
    const SwPreparedScan *scan = &factor->tracked->scan;
    SwLocalMap *map = factor->map;
    SwPose end = sweep->knots[sweep->n_knots - 1];
    factor->surfaces.direction = map->weak_direction;
    factor->surfaces.rules = factor->parameters->surfels;
    gboolean is_matched = factor->matched_map == map->version || factor->tracked->is_in_window;
    if (is_matched && sw_pose_separation(factor->matched_at, end, scan->scene_size) <=
                          factor->parameters->rematch_move * scan->voxel)
        return;
    if (factor->matched_map == map->version)
        sw_matches_update(&factor->surfaces, &map->surfaces, &scan->picked, sweep);
    else
        sw_matches_find(&factor->surfaces, &map->surfaces, &scan->picked, sweep, SW_MATCH_FINE);
    match_edges(factor, sweep);
    factor->matched_at = end;
    factor->matched_map = map->version;
}

static double add_matches(SwScanFactor *factor, const SwMatches *matches, const SwSweep *sweep,
                          const SwResidualOptions *options, SwNormalEquations *equations)
{
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
    int count = sw_matches_sum(matches, sweep, options, sums);
    double inliers = 0;
    for (int k = 0; k < count; k++) {
        const int ends[2] = {6 * (factor->first_knot + k),
                             6 * (factor->first_knot + MIN(k + 1, factor->n_knots - 1))};
        for (int a = 0; a < 2; a++) {
            for (int i = 0; i < 6; i++)
                equations->gradient[ends[a] + i] += sums[k].gradient[a][i];
            for (int b = 0; b < 2; b++)
                sw_normal_equations_add_block(equations, ends[a], ends[b],
                                              (double *)sums[k].hessian[a + b]);
        }
        sw_segment_sums_add_rigid(&sums[k], &factor->rigid);
        inliers += sums[k].inliers;
    }
    return inliers;
}

static double linearise(const SwWindowFactor *base, const SwWindow *window, double kernel_scale,
                        SwNormalEquations *equations)
{
    SwScanFactor *factor = base->data;
    SwSweep sweep = sw_scan_factor_sweep(factor, window);
    if (kernel_scale > 0) /* marginalising takes the residuals as they are */
        match(factor, &sweep);
    double scale = factor->tracked->is_in_window ? SETTLED_SCALE * kernel_scale : kernel_scale;
    SwVec3 free = factor->map->free_direction;
    SwResidualOptions on_edges = {(float)(scale * scale)};
    SwResidualOptions on_surfaces = {on_edges.squared_scale, {free.x, free.y, free.z}};
    factor->rigid = (SwInformation){0};
    double inliers = add_matches(factor, &factor->surfaces, &sweep, &on_surfaces, equations);
    return inliers + add_matches(factor, &factor->edges, &sweep, &on_edges, equations);
}

void sw_scan_factor_attach(SwScanFactor *factor, SwWindow *window)
{
    factor->matched_map = factor->map->version - 1;
    sw_window_add_factor(window,
                         (SwWindowFactor){linearise, factor->first_knot,
                                          factor->first_knot + factor->n_knots - 1, factor});
}

SwFit sw_scan_factor_judge(SwScanFactor *factor, const SwWindow *window, double kernel_scale)
{
    const SwTrackerParameters *parameters = factor->parameters;
    SwLocalMap *map = factor->map;
    SwSweep sweep = sw_scan_factor_sweep(factor, window);
    gboolean is_new = factor->matched_map != map->version;
    if (is_new)
        match(factor, &sweep);
    if (is_new && sweep.n_knots > 1) { /* the residuals depend on that direction in turn */
        map->weak_direction = sw_fit_judge(&factor->surfaces, &sweep, kernel_scale).across;
        factor->matched_map--;
        match(factor, &sweep);
    }
    SwFit fit = sw_fit_judge(&factor->surfaces, &sweep, kernel_scale);
    map->weak_direction = fit.across;
    map->wants_edges = fit.across_support < MIN(parameters->ample_support, 0.15 * fit.held);
    map->is_firm = !sw_fit_leaves_free(&fit, parameters->ample_support);
    map->free_direction =
        sw_fit_leaves_free(&fit, parameters->fair_support) ? fit.weakest : sw_vec3(0, 0, 0);
    if (is_new)
        match_edges(factor, &sweep);
    fit.edges = sw_fit_judge(&factor->edges, &sweep, kernel_scale).held;
    return fit;
}

#include "odometry/start/first-step.h"

#include "registration/correlation.h"
#include "registration/free-space.h"

#define REACH 16     /* voxels of the scan: 4 m in the open */
#define STAYING 0.02 /* metres */
#define RADIANS 0.3
#define GYRO_RADIANS 0.02
#define PEAKS 4
#define DESKEWINGS 2

static const double yaws[] = {0, 8, -8}; /* degrees, from which a turn is sought */

typedef struct {
    SwTrackedScan *first, *second;
    SwGuess turn; /* by the gyro, or else none */
    SwSurfelMap map;
    SwSearch search;
} Pair;

/* Takes the sensor to move by `step` from one scan to the next, and at that pace within each. */
static void aim(Pair *pair, SwPose step, double metres)
{
    const SwPreparedScan *first = &pair->first->scan, *second = &pair->second->scan;
    SwKnot from = {sw_scan_middle(first), SW_POSE_IDENTITY}, to = {sw_scan_middle(second), step};
    SwSweep sweep = sw_tracked_scan_guess_sweep(pair->first, from, to);
    sw_surfel_map_reset(&pair->map);
    sw_surfel_map_insert(&pair->map, &first->thinned, &sweep, sw_scan_spacing(first));
    sweep = sw_tracked_scan_guess_sweep(pair->second, from, to);
    sweep = sw_sweep_move(&sweep, sw_pose_inverse(step));
    pair->turn.metres = metres;
    sw_search_aim(&pair->search, &pair->map, &second->picked, &sweep, pair->turn);
}

/* On a single scan the fit favours laying ring on ring, and so standing still. Free space does not.
 */
static SwFound descend(Pair *pair, SwPose start, SwMatchMode coarsest)
{
    SwFound found = sw_search_descend(&pair->search, start, coarsest);
    SwAgreement agreement =
        sw_free_space_check(&pair->first->view, &pair->second->view, found.map_from_sensor);
    if (found.merit > 0)
        found.merit =
            sw_guess_weigh(&pair->search.guess, found.map_from_sensor,
                           sw_agreement_merit(agreement.coinciding, agreement.contradiction));
    return found;
}

/* The large voxels lead most starts to one place, so the fine ones get a try alone. */
static SwFound challenge(Pair *pair, SwFound best, SwPose start, SwMatchMode coarsest)
{
    best = sw_found_choose(best, descend(pair, start, SW_MATCH_FINE));
    return sw_found_choose(best, descend(pair, start, coarsest));
}

/* A spinning head skews two scans alike, but a rosette blurs both. */
static SwFound deskew(Pair *pair, SwFound found, double metres)
{
    for (int i = 0; i < DESKEWINGS && !sw_scan_is_rigid(&pair->first->scan); i++) {
        aim(pair, found.map_from_sensor, metres);
        found = sw_search_descend(&pair->search, found.map_from_sensor, SW_MATCH_FINE);
    }
    return sw_search_polish(&pair->search, found);
}

static void view_at_rest(SwTrackedScan *tracked)
{
    g_auto(SwCloud) scratch = {0};
    SwKnot rest = {tracked->scan.time, SW_POSE_IDENTITY};
    tracked->sweep = sw_tracked_scan_guess_sweep(tracked, rest, rest);
    sw_tracked_scan_fill_view(tracked, &scratch);
}

SwFirstStep sw_find_first_step(SwTrackedScan *earlier, SwTrackedScan *later)
{
    const SwPreparedScan *first = &earlier->scan;
    view_at_rest(earlier);
    view_at_rest(later);
    SwPose turn = SW_POSE_IDENTITY;
    gboolean has_gyro = sw_imu_get_turn(earlier->imu, sw_scan_middle(first),
                                        sw_scan_middle(&later->scan), &turn.rotation);
    Pair pair = {earlier, later, {turn, .radians = has_gyro ? GYRO_RADIANS : RADIANS}};

    SwFirstStep step = {.turning.map_from_sensor = turn};
    aim(&pair, turn, STAYING);
    for (guint i = 0; i < (has_gyro ? 1 : G_N_ELEMENTS(yaws)); i++) {
        SwPose start = {.rotation = sw_quat_from_euler(0, 0, yaws[i] * SW_DEGREE)};
        step.turning =
            challenge(&pair, step.turning, sw_pose_compose(turn, start), SW_MATCH_COARSE);
    }
    step.turning = deskew(&pair, step.turning, STAYING);

    SwPose peaks[PEAKS];
    guint count = sw_correlate(&first->thinned, &later->view, turn, PEAKS, peaks);
    aim(&pair, turn, REACH * first->voxel);
    step.best.map_from_sensor = step.turning.map_from_sensor;
    step.best = challenge(&pair, step.best, step.turning.map_from_sensor, SW_MATCH_COARSEST);
    for (guint i = 0; i < count; i++)
        step.best = challenge(&pair, step.best, peaks[i], SW_MATCH_COARSE);
    for (int i = 0; i < 4; i++) { /* which a peak at standing still would hide */
        double aside[6] = {0};
        aside[i / 2] = (i % 2 ? -REACH : REACH) * first->voxel / 4;
        step.best =
            challenge(&pair, step.best, sw_pose_retract(step.turning.map_from_sensor, aside),
                      SW_MATCH_COARSE);
    }
    step.best = deskew(&pair, step.best, REACH * first->voxel);

    sw_surfel_map_clear(&pair.map);
    sw_search_clear(&pair.search);
    return step;
}

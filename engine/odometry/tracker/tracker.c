/* The default method, which docs/tracker.md describes.
 *
 * The path is made of pieces: one from the start, and a new one after each loss. The first scans of
 * a piece are rehearsed to build a map, and then tracked again on that map. */
#include "odometry/tracker/first-step.h"
#include "odometry/tracker/follower.h"
#include "odometry/tracker/paint.h"
#include "odometry/tracker/picker.h"
#include "odometry/tracker/spin-trial.h"
#include "odometry/tune.h"

#define REHEARSED_SCANS 8
#define MAX_LOST_SCANS 4

typedef struct {
    SwPicker picker; /* the reader's */

    const SwSettings *settings;
    SwKeyframer *keyframer;
    SwFollower follower;
    SwSpinTrial spin_trial;

    gboolean in_piece;
    SwPreparedScan opening[REHEARSED_SCANS]; /* the first scans of the next piece */
    SwSweep rehearsed[REHEARSED_SCANS];
    int n_opening, n_rehearsed;
    SwPose piece_start;       /* odometry_from_sensor, where the next piece begins */
    SwPose odometry_from_map; /* puts this piece there */
    gboolean is_placed;
    gint64 mapped_until; /* the last scan offered to the map */
    SwPose inserted_at;
} Tracker;

static gpointer create(const SwSettings *settings, SwKeyframer *keyframer)
{
    Tracker *tracker = g_new0(Tracker, 1);
    tracker->settings = settings;
    tracker->keyframer = keyframer;
    tracker->piece_start = SW_POSE_IDENTITY;
    return tracker;
}

static void destroy(gpointer state)
{
    Tracker *tracker = state;
    sw_picker_clear(&tracker->picker);
    sw_follower_clear(&tracker->follower);
    sw_spin_trial_clear(&tracker->spin_trial);
    for (int i = 0; i < REHEARSED_SCANS; i++)
        sw_prepared_scan_clear(&tracker->opening[i]);
    g_free(tracker);
}

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    Tracker *tracker = state;
    sw_picker_pick(&tracker->picker, &prepared->thinned, prepared->voxel,
                   &prepared->features[SW_FEATURE_PICKED]);
    sw_paint_find_borders(scan, &prepared->features[SW_FEATURE_PAINT]);
    if (!scan->has_point_times && tracker->settings->sweep_times != SW_SWEEP_TIMES_OFF)
        prepared->order = sw_spin_from_order(&scan->cloud);
    return TRUE;
}

/* A sensor that stands still would fill the voxels with the same few traces. */
static void offer_to_map(Tracker *tracker, const SwPreparedScan *scan, const SwSweep *sweep)
{
    SwEstimator *estimator = &tracker->follower.estimator;
    if (scan->index <= tracker->mapped_until || sweep->health == SW_HEALTH_LOST ||
        !sw_prepared_scan_is_usable(scan))
        return;
    tracker->mapped_until = scan->index;
    if (estimator->surfaces.scans >= REHEARSED_SCANS &&
        sw_pose_separation(tracker->inserted_at, sweep->knots[0], scan->scene_size) <
            T(STILL, 0.4) * scan->voxel)
        return;
    sw_estimator_insert(estimator, scan, sweep);
    tracker->inserted_at = sweep->knots[0];
}

static SwMat3 turn_covariance(SwMat3 covariance, SwQuat rotation)
{
    SwMat3 axes = sw_quat_to_mat3(rotation);
    return sw_mat3_multiply(axes, sw_mat3_multiply(covariance, sw_mat3_transpose(axes)));
}

static void publish(Tracker *tracker, const SwPreparedScan *scan, const SwSweep *sweep,
                    SwStepCovariance covariance)
{
    if (!tracker->is_placed)
        tracker->odometry_from_map =
            sw_pose_compose(tracker->piece_start, sw_pose_inverse(sw_sweep_pose_at(sweep, 0)));
    tracker->is_placed = TRUE;
    SwSweep placed = sw_sweep_move(sweep, tracker->odometry_from_map);
    covariance.translation =
        turn_covariance(covariance.translation, tracker->odometry_from_map.rotation);
    covariance.rotation = turn_covariance(covariance.rotation, tracker->odometry_from_map.rotation);
    sw_keyframer_add(tracker->keyframer, scan, &placed, &covariance);
}

static void release_oldest(Tracker *tracker)
{
    SwSweep sweep;
    SwStepCovariance covariance;
    const SwHeldScan *held = sw_estimator_pop(&tracker->follower.estimator, &sweep, &covariance);
    offer_to_map(tracker, &held->scan, &sweep);
    if (tracker->in_piece)
        publish(tracker, &held->scan, &sweep, covariance);
    else
        tracker->rehearsed[tracker->n_rehearsed++] = sweep;
}

static void release_all(Tracker *tracker)
{
    while (tracker->follower.estimator.n_held > 0)
        release_oldest(tracker);
}

static void imply_times(SwHeldScan *held, SwSpin spin, double interval)
{
    SwPreparedScan *scan = &held->scan;
    held->spin = spin;
    scan->end = sw_spin_period(interval) / 2;
    scan->begin = -scan->end;
    SwCloud *clouds[] = {&scan->thinned, &scan->detail, &scan->features[SW_FEATURE_PICKED],
                         &scan->features[SW_FEATURE_PAINT]};
    for (guint i = 0; i < G_N_ELEMENTS(clouds); i++)
        sw_spin_assign_times(spin, scan->begin, scan->end, clouds[i]);
}

static void follow(Tracker *tracker, const SwPreparedScan *scan)
{
    SwFollower *follower = &tracker->follower;
    SwSpin spin = {0};
    if (scan->end == scan->begin && sw_prepared_scan_is_usable(scan))
        spin = tracker->settings->sweep_times == SW_SWEEP_TIMES_ON
                   ? scan->order
                   : sw_spin_trial_verdict(&tracker->spin_trial, scan);
    gboolean rigid = scan->end == scan->begin && spin.direction == 0;
    if (rigid)
        release_all(tracker);

    SwHeldScan *held = sw_estimator_push(&follower->estimator, scan);
    if (spin.direction != 0)
        imply_times(held, spin, scan->time - follower->motion.last.time);
    sw_follower_follow(follower, held);
    if (rigid && tracker->in_piece && held->health == SW_HEALTH_GOOD)
        sw_spin_trial_offer(&tracker->spin_trial, scan, &follower->motion);
    while (sw_estimator_is_full(&follower->estimator))
        release_oldest(tracker);
}

/* Tracks the opening scans on a new map, which starts as the first of them, deskewed by steady
 * motion through two poses. Returns how well they fitted in all. */
static double rehearse(Tracker *tracker, SwKnot from, SwKnot to)
{
    const SwPreparedScan *first = &tracker->opening[0];
    SwSweep sweep = {.begin = first->begin, .end = first->end, .n_knots = 2};
    sweep.knots[0] = sw_knot_interpolate(from, to, first->time + first->begin);
    sweep.knots[1] = sw_knot_interpolate(from, to, first->time + first->end);
    sw_estimator_forget_map(&tracker->follower.estimator);
    tracker->mapped_until = first->index - 1;
    offer_to_map(tracker, first, &sweep);

    double score = 0;
    tracker->n_rehearsed = 0;
    sw_follower_start(&tracker->follower, first, from, to);
    for (int i = 0; i < tracker->n_opening; i++) {
        follow(tracker, &tracker->opening[i]);
        score += i > 2 ? tracker->follower.last_support : 0;
    }
    release_all(tracker);
    if (T(LOG, 0))
        fprintf(stderr, "rehearse %.2f %.2f %.2f: %.4f -> %.2f %.2f\n",
                to.map_from_sensor.translation.x, to.map_from_sensor.translation.y,
                to.map_from_sensor.translation.z, score,
                tracker->follower.motion.last.map_from_sensor.translation.x,
                tracker->follower.motion.last.map_from_sensor.translation.y);
    return score;
}

static SwKnot rehearsed_middle(const Tracker *tracker, int i)
{
    double middle = sw_scan_middle(&tracker->opening[i]);
    return (SwKnot){middle,
                    sw_sweep_pose_at(&tracker->rehearsed[i], middle - tracker->rehearsed[i].time)};
}

static void open_piece(Tracker *tracker)
{
    const SwPreparedScan *scans = tracker->opening;
    int count = tracker->n_opening, second = 1;
    while (second < count && !sw_prepared_scan_is_usable(&scans[second]))
        second++;
    SwKnot from = {sw_scan_middle(&scans[0]), SW_POSE_IDENTITY},
           to = {from.time + 0.1, SW_POSE_IDENTITY};
    SwFirstSteps steps = {{SW_POSE_IDENTITY}, 1};
    if (second < count) {
        steps =
            sw_first_steps_find(&tracker->follower.search, &tracker->follower.estimator.surfaces,
                                &scans[0], &scans[second]);
        to.time = sw_scan_middle(&scans[second]);
    }

    SwSweep best[REHEARSED_SCANS];
    double bar = -1;
    for (int i = 0; i < steps.count; i++) {
        double score = rehearse(tracker, from, (SwKnot){to.time, steps.first_from_second[i]});
        if (score > bar) {
            bar = 1.2 * score + 3;
            to.map_from_sensor = steps.first_from_second[i];
            memcpy(best, tracker->rehearsed, sizeof best);
        }
    }
    memcpy(tracker->rehearsed, best, sizeof best);

    /* The first scans had the least to go by, so the later ones alone make the map that stays. */
    int first_kept = count >= 5 ? 2 : 0;
    if (first_kept > 0) {
        from = rehearsed_middle(tracker, 1);
        to = rehearsed_middle(tracker, 2);
    }
    sw_estimator_forget_map(&tracker->follower.estimator);
    tracker->mapped_until = scans[0].index - 1;
    for (int i = first_kept; i < count; i++)
        offer_to_map(tracker, &scans[i], &best[i]);
    if (tracker->follower.estimator.surfaces.scans == 0) {
        tracker->mapped_until = scans[0].index - 1;
        offer_to_map(tracker, &scans[0], &best[0]);
    }

    tracker->in_piece = TRUE;
    tracker->is_placed = FALSE;
    tracker->n_opening = 0;
    sw_follower_start(&tracker->follower, &scans[0], from, to);
    for (int i = 0; i < count; i++)
        follow(tracker, &scans[i]);
}

static void close_piece(Tracker *tracker, double time)
{
    release_all(tracker);
    tracker->in_piece = FALSE;
    tracker->piece_start =
        sw_pose_compose(tracker->odometry_from_map,
                        sw_motion_guess(&tracker->follower.motion, time).map_from_sensor);
}

static void track(gpointer state, const SwPreparedScan *scan)
{
    Tracker *tracker = state;
    gboolean usable = sw_prepared_scan_is_usable(scan);
    if (tracker->in_piece && usable && tracker->follower.lost_scans >= MAX_LOST_SCANS)
        close_piece(tracker, scan->time);

    if (tracker->in_piece) {
        follow(tracker, scan);
    } else if (usable || tracker->n_opening > 0) {
        sw_prepared_scan_copy(&tracker->opening[tracker->n_opening++], scan);
        if (tracker->n_opening == REHEARSED_SCANS)
            open_piece(tracker);
    } else {
        SwSweep sweep = {scan->index, scan->time, SW_HEALTH_WEAK, .n_knots = 1,
                         .knots = {tracker->piece_start}};
        sw_keyframer_add(tracker->keyframer, scan, &sweep, NULL);
    }
}

static void finish(gpointer state)
{
    Tracker *tracker = state;
    if (tracker->n_opening > 0)
        open_piece(tracker);
    release_all(tracker);
}

const SwMethodClass sw_default_method = {create, destroy, prepare, track, finish};

/* The default method, which docs/tracker.md describes. It joins pieces into one path: one from the
 * start, and a new one after each loss. */
#include "odometry/tracker/initialisation.h"
#include "odometry/tracker/intensity-edges.h"
#include "odometry/tracker/lapse.h"
#include "registration/picker.h"

#define MAX_LOST_SCANS 4

typedef struct {
    SwPicker picker; /* the reader's */

    SwMonitor *monitor;
    SwPiece piece;
    gboolean in_piece, is_placed;
    SwPose odometry_from_piece;
    SwLapse lapse;

    /* Between pieces. */
    SwInitialisation initialisation;
    SwMotion coasting; /* in the odometry frame */
    double score_to_resume;
} Tracker;

static void forget(gpointer state)
{
    const SwKnot origin = {0, SW_POSE_IDENTITY};
    Tracker *tracker = state;
    tracker->in_piece = tracker->is_placed = FALSE;
    tracker->coasting = sw_motion_start(origin, origin);
    tracker->score_to_resume = 0;
    tracker->lapse = SW_LAPSE_NONE;
}

static gpointer create(const SwSettings *settings, SwMonitor *monitor)
{
    Tracker *tracker = g_new0(Tracker, 1);
    tracker->monitor = monitor;
    forget(tracker);
    return tracker;
}

static void destroy(gpointer state)
{
    Tracker *tracker = state;
    sw_picker_clear(&tracker->picker);
    sw_piece_clear(&tracker->piece);
    sw_initialisation_clear(&tracker->initialisation);
    g_free(tracker);
}

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    Tracker *tracker = state;
    sw_picker_pick(&tracker->picker, &prepared->thinned, prepared->voxel,
                   &prepared->features[SW_FEATURE_PICKED]);
    sw_find_intensity_edges(scan, &prepared->features[SW_FEATURE_INTENSITY_EDGES]);
    return TRUE;
}

static void publish(const SwHeldScan *held, const SwSweep *sweep,
                    const SwStepCovariance *covariance, gpointer data)
{
    Tracker *tracker = data;
    if (!tracker->is_placed) {
        SwPose start = sw_motion_guess(&tracker->coasting, sweep->time).map_from_sensor;
        tracker->odometry_from_piece =
            sw_pose_compose(start, sw_pose_inverse(sw_sweep_pose_at(sweep, 0)));
        tracker->is_placed = TRUE;
    }
    SwSweep placed = sw_sweep_move(sweep, tracker->odometry_from_piece);
    if (sw_lapse_bridges(&tracker->lapse, held))
        placed.health = SW_HEALTH_GOOD;
    SwStepCovariance turned =
        sw_step_covariance_turn(covariance, tracker->odometry_from_piece.rotation);
    sw_monitor_add(tracker->monitor, &held->scan, &placed, &turned);
}

/* Gives a scan that belongs to no piece the pose of steady motion since the last one. */
static void coast(Tracker *tracker, const SwPreparedScan *scan, SwHealth health)
{
    SwPose pose = sw_motion_guess(&tracker->coasting, scan->time).map_from_sensor;
    SwSweep sweep = {scan->index, scan->time, health, .n_knots = 1, .knots = {pose}};
    sw_monitor_add(tracker->monitor, scan, &sweep, NULL);
}

/* Where the scans do not even fit each other, it gives up on half of them and lowers its demands.
 */
static void try_initialisation(Tracker *tracker)
{
    SwInitialisation *initialisation = &tracker->initialisation;
    tracker->in_piece = sw_initialisation_perform(initialisation, &tracker->piece,
                                                  tracker->score_to_resume, publish, tracker);
    if (tracker->in_piece)
        return;
    tracker->score_to_resume /= 2;
    while (initialisation->count > SW_INITIAL_SCANS / 2 ||
           (initialisation->count > 0 && !sw_prepared_scan_is_usable(initialisation->scans))) {
        coast(tracker, initialisation->scans, SW_HEALTH_LOST);
        sw_initialisation_drop_first(initialisation);
    }
}

static void close_piece(Tracker *tracker)
{
    sw_piece_flush(&tracker->piece);
    tracker->in_piece = tracker->is_placed = FALSE;
    tracker->score_to_resume = 2 * sw_follower_least_score(&tracker->piece.follower);
    tracker->coasting = tracker->piece.follower.motion;
    SwPose *poses[] = {&tracker->coasting.before.map_from_sensor,
                       &tracker->coasting.last.map_from_sensor};
    for (guint i = 0; i < G_N_ELEMENTS(poses); i++)
        *poses[i] = sw_pose_compose(tracker->odometry_from_piece, *poses[i]);
}

static void track(gpointer state, const SwPreparedScan *scan)
{
    Tracker *tracker = state;
    gboolean usable = sw_prepared_scan_is_usable(scan);
    if (tracker->in_piece && usable && tracker->piece.follower.lost_scans >= MAX_LOST_SCANS)
        close_piece(tracker);

    if (tracker->in_piece)
        sw_piece_add(&tracker->piece, scan);
    else if (usable || tracker->initialisation.count > 0)
        sw_initialisation_add(&tracker->initialisation, scan);
    else
        coast(tracker, scan, SW_HEALTH_WEAK);
    if (tracker->initialisation.count == SW_INITIAL_SCANS)
        try_initialisation(tracker);
}

static void finish(gpointer state)
{
    Tracker *tracker = state;
    if (tracker->initialisation.count > 0)
        sw_initialisation_perform(&tracker->initialisation, &tracker->piece, 0, publish, tracker);
    sw_piece_flush(&tracker->piece);
}

const SwMethodClass sw_default_method = {create, destroy, prepare, track, finish, forget};

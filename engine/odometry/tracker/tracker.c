#include "odometry/tracker/tracker.h"

#include "odometry/tracker/process-model.h"

#define MOST_SCANS 5 /* in the window */
#define SURPRISE_LEARNING 0.2
#define CONVINCING 0.9 /* of the last scan's score */
#define PLACES_PER_SCENE 6

/* An IMU is in doubt from this strain on, if that is so many times the usual, or from this share of
 * the last scan's score. It is wrong from the greater strain on, or if the scan alone fits clearly
 * better: under a doubtful strain, or else so many voxels elsewhere. */
#define DOUBTFUL_STRAIN 2.5
#define UNUSUAL_STRAIN 3
#define STRAIN_LEARNING 0.02
#define DOUBTFUL_FIT 0.5
#define WRONG_STRAIN 20
#define BETTER_FIT 1.2
#define ELSEWHERE 0.5

#define RECKONING_ERROR 0.1 /* m/s^2, that dead reckoning may be off by */

/* Points share the errors of the map, so they know less than their number says. */
#define VARIANCE_FACTOR 4

/* Along what the points leave free, a step is as good as the prediction: in metres, by health. */
static const double step_deviations[SW_HEALTH_COUNT] = {0.01, 0.1, 0.2, 1};

/* What aligning a scan changes. It is tried on a copy, which is kept if the scan is accepted. */
typedef struct {
    SwProcessModel model;
    SwFit fit;
    double surprise;     /* metres by which points have lately been off their predicted place */
    double usual_strain; /* of the IMU */
} State;

typedef struct {
    const SwTrackerParameters *parameters;
    State accepted, trial;
    SwScanFactor ring[MOST_SCANS];
    int oldest, n_scans;
    SwInertialStore inertial_store;

    SwLocalMap map;
    SwPose mapped_at;
    SwSearch search;
} Tracker;

static SwScanFactor *scan_at(Tracker *tracker, int age)
{
    return &tracker->ring[(tracker->oldest + age) % MOST_SCANS];
}

static void offer_to_map(Tracker *tracker, const SwTrackedScan *tracked)
{
    const SwPreparedScan *scan = &tracked->scan;
    double moved =
        sw_pose_separation(tracker->mapped_at, tracked->sweep.knots[0], scan->scene_size);
    if (!sw_local_map_is_young(&tracker->map, tracker->parameters) &&
        moved < tracker->parameters->least_move * scan->voxel)
        return;
    sw_local_map_insert(&tracker->map, tracked);
    tracker->mapped_at = tracked->sweep.knots[0];
}

static SwTrackedScan *release_oldest(Tracker *tracker)
{
    SwScanFactor *factor = scan_at(tracker, 0);
    SwTrackedScan *tracked = factor->tracked;
    int until = factor->first_knot + factor->n_knots - 1;
    SwProcessModel *model = &tracker->accepted.model;
    double seconds = model->window.knots[until].time - model->window.knots[1].time;
    sw_window_marginalise(&model->window, until);
    sw_inertial_release(&model->inertial, &model->window, seconds, tracker->parameters, tracked);
    tracker->oldest = (tracker->oldest + 1) % MOST_SCANS;
    tracker->n_scans--;
    for (int age = 0; age < tracker->n_scans; age++)
        scan_at(tracker, age)->first_knot -= until - 1;

    double metres = step_deviations[tracked->sweep.health];
    SwInformation points = {0}, predicted = sw_information_from_deviations(metres, metres / 10);
    sw_mat6_add(&points, &factor->rigid, 1.0 / VARIANCE_FACTOR);
    sw_mat6_add(&points, &predicted, 1.0 / VARIANCE_FACTOR);
    sw_tracked_scan_set_information(tracked, points);
    tracked->is_in_window = FALSE;
    return tracked;
}

static void map_oldest(Tracker *tracker)
{
    offer_to_map(tracker, release_oldest(tracker));
}

/* Later scans show how one ended, unless an IMU has. */
static gboolean is_window_full(Tracker *tracker)
{
    if (tracker->n_scans == 0)
        return FALSE;
    const SwWindow *window = &tracker->accepted.model.window;
    const SwTrackedScan *tracked = scan_at(tracker, 0)->tracked;
    const SwPreparedScan *oldest = &tracked->scan;
    double later = window->knots[window->n_knots - 1].time - oldest->time - oldest->end;
    return sw_scan_is_rigid(oldest) || tracked->inertial.use == SW_IMU_FUSED ||
           later >= tracker->parameters->overlap || tracker->n_scans == MOST_SCANS - 1 ||
           window->n_knots + SW_SWEEP_MAX_KNOTS > SW_WINDOW_MAX_KNOTS;
}

/* With a few hundred points, from coarse voxels to fine ones. Those may lead astray where they are
 * few, so the fine ones get a try alone. */
static SwPose search(Tracker *tracker, SwTrackedScan *tracked, SwGuess guess)
{
    SwSearch *search = &tracker->search;
    SwSweep deskewing = sw_tracked_scan_deskewing(tracked);
    double enough = CONVINCING * tracker->accepted.fit.score;
    sw_search_aim(search, &tracker->map.surfaces, &tracked->scan.picked, &deskewing, guess);
    SwFound found = sw_search_descend(search, guess.map_from_sensor, SW_MATCH_COARSEST);
    if (found.merit < enough)
        found =
            sw_found_choose(sw_search_descend(search, guess.map_from_sensor, SW_MATCH_FINE), found);
    return (found.merit < enough ? sw_search_polish(search, found) : found).map_from_sensor;
}

/* Begins a trial with the scan where it is expected, and gives it that sweep. */
static SwCarry predict(Tracker *tracker, SwTrackedScan *tracked, const SwPrediction *prediction,
                       gboolean may_use_imu)
{
    tracker->trial = tracker->accepted;
    SwProcessModel *model = &tracker->trial.model;
    SwScanFactor *factor = scan_at(tracker, tracker->n_scans);
    factor->tracked = tracked;
    SwCarry carry = sw_process_model_carry(model, factor, prediction, may_use_imu);
    sw_scan_factor_attach(factor, &model->window);
    tracked->sweep = sw_scan_factor_sweep(factor, &model->window);
    tracked->inertial = (SwInertialEstimate){carry.use};
    return carry;
}

static SwEstimate solve(Tracker *tracker, SwTrackedScan *tracked, const SwPrediction *prediction,
                        gboolean may_use_imu)
{
    const SwTrackerParameters *parameters = tracker->parameters;
    const SwPreparedScan *scan = &tracked->scan;
    State *state = &tracker->trial;
    SwWindow *window = &state->model.window;
    SwScanFactor *factor = scan_at(tracker, tracker->n_scans);

    /* Predict. */
    SwCarry carry = predict(tracker, tracked, prediction, may_use_imu);
    SwPose predicted = sw_tracked_scan_pose(tracked);
    double scale = CLAMP(2 * state->surprise, parameters->least_scale * scan->voxel,
                         parameters->most_scale * scan->voxel);
    SwGuess guess = prediction->guess;
    if (carry.use == SW_IMU_FUSED) {
        double gap =
            window->knots[factor->first_knot].time - window->knots[factor->first_knot - 1].time;
        guess.map_from_sensor = predicted;
        guess.metres += RECKONING_ERROR * gap * gap;
    }

    /* Search, if the guess may lie outside the kernel. A rigid scan is then almost in place. */
    double doubt = sw_guess_reach(&guess, scan->scene_size);
    if (prediction->is_remote ||
        (!carry.is_joined && doubt > parameters->least_scale * scan->voxel)) {
        SwPose found = search(tracker, tracked, guess);
        if (carry.is_joined ||
            (!sw_scan_is_rigid(scan) && !prediction->follows_gap && carry.use != SW_IMU_FUSED))
            found.translation = guess.map_from_sensor.translation; /* only a turn is so quick */
        sw_process_model_steer(&state->model, factor, carry, prediction->last, found);
        scale = (sw_scan_is_rigid(scan) ? 0.6 : 2) * scan->voxel;
    }

    /* Solve. Unless the last scan adjoins, it cannot tell which directions are weak. */
    if (tracker->n_scans == 0 && (carry.use != SW_IMU_FUSED || state->model.joined_scans == 0))
        sw_scan_factor_judge(factor, window, scale);
    SwSchedule schedule = {scale, parameters->final_scale * scan->voxel, .lag = 3,
                           parameters->tolerance * scan->voxel, parameters->iterations};
    SwSolution solution = sw_window_solve(window, schedule, scan->scene_size);
    if (solution.status == SW_SOLVE_FAILED)
        return (SwEstimate){SW_SOLVE_FAILED};

    /* Judge. */
    state->fit = sw_scan_factor_judge(factor, window, 0);
    tracked->sweep = sw_scan_factor_sweep(factor, window);
    SwKnot middle = sw_tracked_scan_middle(tracked);
    double surprise = sw_pose_separation(predicted, middle.map_from_sensor, scan->scene_size);
    state->surprise += SURPRISE_LEARNING * (surprise - state->surprise);
    return (SwEstimate){
        solution.status, state->fit.score,
        sw_process_model_follow(&state->model, carry, &state->fit, prediction->last, middle),
        carry.use == SW_IMU_FUSED};
}

/* An IMU that is in doubt is set against the scan alone, which counts only if it is well held. */
static SwEstimate test_imu(Tracker *tracker, SwTrackedScan *tracked, const SwPrediction *prediction,
                           SwEstimate fused)
{
    double strain = sw_inertial_strain(&tracker->trial.model.window,
                                       tracker->accepted.model.window.n_knots - 1);
    double usual = tracker->accepted.usual_strain;
    gboolean is_strained = strain > CLAMP(UNUSUAL_STRAIN * usual, DOUBTFUL_STRAIN, WRONG_STRAIN);
    tracker->accepted.usual_strain = tracker->trial.usual_strain =
        usual + STRAIN_LEARNING * (strain - usual);
    if (!is_strained && fused.score >= DOUBTFUL_FIT * tracker->accepted.fit.score)
        return fused;

    const SwPreparedScan *scan = &tracked->scan;
    SwPose pose = sw_tracked_scan_pose(tracked);
    SwPrediction afresh = *prediction;
    afresh.is_remote = TRUE;
    SwEstimate alone = solve(tracker, tracked, &afresh, FALSE);
    double apart = sw_pose_separation(pose, sw_tracked_scan_pose(tracked), scan->scene_size);
    gboolean is_held = alone.status != SW_SOLVE_FAILED && alone.score >= CONVINCING * fused.score &&
                       tracker->trial.fit.support >= tracker->parameters->fair_support;
    gboolean is_better =
        alone.score > BETTER_FIT * fused.score && (is_strained || apart > ELSEWHERE * scan->voxel);
    if (!is_held || !(is_better || strain > WRONG_STRAIN))
        return solve(tracker, tracked, prediction, TRUE);
    sw_inertial_ban(&tracker->trial.model.inertial, scan->time);
    return alone;
}

static SwEstimate align(gpointer data, SwTrackedScan *tracked, const SwPrediction *prediction)
{
    Tracker *tracker = data;
    while (sw_scan_is_rigid(&tracked->scan) && tracker->n_scans > 0)
        map_oldest(tracker);
    SwEstimate estimate =
        solve(tracker, tracked, prediction, !prediction->is_remote || !tracked->imu);
    return estimate.is_inertial ? test_imu(tracker, tracked, prediction, estimate) : estimate;
}

/* An empty scan has only its stamp, which the window may have reached already. */
static gboolean reckon(gpointer data, SwTrackedScan *tracked, const SwPrediction *prediction)
{
    const SwWindow *window = &((Tracker *)data)->accepted.model.window;
    if (!tracked->imu)
        return FALSE;
    const SwKnot *last = &window->knots[window->n_knots - 1];
    if (!sw_scan_is_rigid(&tracked->scan) || tracked->scan.time > last->time + SW_SHORTEST_STEP)
        return predict(data, tracked, prediction, TRUE).use == SW_IMU_FUSED;
    tracked->sweep = sw_scan_steady_sweep(&tracked->scan, last[-1], last[0]);
    return TRUE;
}

static void accept(gpointer data, SwTrackedScan *tracked)
{
    Tracker *tracker = data;
    State *state = &tracker->accepted;
    *state = tracker->trial;
    tracked->is_in_window = TRUE;
    tracker->n_scans++;
    for (int age = 0; age < tracker->n_scans; age++) {
        SwScanFactor *factor = scan_at(tracker, age);
        factor->tracked->sweep = sw_scan_factor_sweep(factor, &state->model.window);
    }
    while (is_window_full(tracker))
        map_oldest(tracker);
}

static void seed(gpointer data, SwTrackedScan *tracked)
{
    Tracker *tracker = data;
    while (tracker->n_scans > 0)
        map_oldest(tracker);
    offer_to_map(tracker, tracked);

    State *state = &tracker->accepted;
    sw_process_model_seed(&state->model, tracked);
    state->surprise = MAX(state->surprise, tracked->scan.voxel);
}

static void forget(gpointer data)
{
    Tracker *tracker = data;
    while (tracker->n_scans > 0)
        release_oldest(tracker);
    sw_local_map_reset(&tracker->map);
    tracker->accepted = (State){{tracker->parameters, &tracker->inertial_store}};
}

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    Tracker *tracker = g_new0(Tracker, 1);
    tracker->parameters = parameters;
    for (int i = 0; i < MOST_SCANS; i++)
        tracker->ring[i] = (SwScanFactor){parameters, &tracker->map};
    forget(tracker);
    return tracker;
}

static void destroy(gpointer data)
{
    Tracker *tracker = data;
    for (int i = 0; i < MOST_SCANS; i++)
        sw_scan_factor_clear(&tracker->ring[i]);
    sw_local_map_clear(&tracker->map);
    sw_search_clear(&tracker->search);
    g_free(tracker);
}

SwHold sw_tracker_measure_hold(gpointer state)
{
    Tracker *tracker = state;
    const SwScanFactor *factor = scan_at(tracker, tracker->n_scans);
    const SwFit *fit = &tracker->trial.fit;
    double places = sw_fit_count_places(&factor->surfaces, &factor->tracked->sweep, fit->weakest,
                                        factor->tracked->scan.scene_size / PLACES_PER_SCENE);
    return (SwHold){places + fit->edges, fit->across};
}

const SwMethodClass sw_default_method = {create, destroy, NULL,   align,
                                         accept, seed,    forget, reckon};

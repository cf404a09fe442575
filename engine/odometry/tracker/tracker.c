#include "odometry/tracker/tracker.h"

#include "odometry/tracker/beam-bias.h"
#include "odometry/tracker/motion-prior.h"
#include "odometry/tracker/scan-factor.h"

#define MOST_SCANS 5         /* in the window */
#define YOUNG_MAP 8          /* scans, which are all taken however little they move */
#define START_DEVIATION 0.02 /* metres and radians, at both ends of the window's first interval */
#define SURPRISE_LEARNING 0.2
#define HOLD_MEMORY 0.5 /* seconds */
#define WALKING_PACE 1  /* m/s */
#define CONVINCING 0.9  /* of the last scan's score */
#define PLACES_PER_SCENE 6

/* Points share the errors of the map, so they know less than their number says. */
#define VARIANCE_FACTOR 4

/* Along what the points leave free, a step is as good as the prediction: in metres, by health. */
static const double step_deviations[SW_HEALTH_COUNT] = {0.01, 0.1, 0.2, 1};

/* What aligning a scan changes. It is tried on a copy, which is kept if the scan is accepted. */
typedef struct {
    SwWindow window;
    SwFit fit;
    int joined_scans; /* in a row */
    double surprise;  /* metres by which points have lately been off their predicted place */
    double hold;      /* on the weakest direction lately, in points a second */
    SwVec3 velocity;  /* over the last moments in which every direction was held */
} State;

typedef struct {
    const SwTrackerParameters *parameters;
    State accepted, trial;
    SwScanFactor ring[MOST_SCANS];
    int oldest, n_scans;

    SwLocalMap map;
    SwPose mapped_at;
    SwBeamBias beam_bias;
    SwSearch search;
} Tracker;

static SwScanFactor *scan_at(Tracker *tracker, int age)
{
    return &tracker->ring[(tracker->oldest + age) % MOST_SCANS];
}

static gboolean is_coasting(const Tracker *tracker, const State *state)
{
    return state->joined_scans > 2 && state->hold < tracker->parameters->bridging_hold;
}

/* Whether the scan brought anything new. */
static gboolean offer_to_map(Tracker *tracker, const SwTrackedScan *tracked)
{
    const SwPreparedScan *scan = &tracked->scan;
    double moved =
        sw_pose_separation(tracker->mapped_at, tracked->sweep.knots[0], scan->scene_size);
    if (tracker->map.surfaces.scans >= YOUNG_MAP &&
        moved < tracker->parameters->least_move * scan->voxel)
        return FALSE;
    sw_local_map_insert(&tracker->map, tracked);
    tracker->mapped_at = tracked->sweep.knots[0];
    return TRUE;
}

static SwScanFactor *release_oldest(Tracker *tracker)
{
    SwScanFactor *factor = scan_at(tracker, 0);
    SwTrackedScan *tracked = factor->tracked;
    int until = factor->first_knot + factor->n_knots - 1;
    sw_window_marginalise(&tracker->accepted.window, until);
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
    return factor;
}

/* Only a scan that has moved on, over a map of many views, says anything about the beams. */
static void map_oldest(Tracker *tracker)
{
    const SwScanFactor *factor = release_oldest(tracker);
    const SwSweep *sweep = &factor->tracked->sweep;
    if (offer_to_map(tracker, factor->tracked) && tracker->map.surfaces.scans > 2 * YOUNG_MAP &&
        sweep->health == SW_HEALTH_GOOD)
        sw_beam_bias_learn(&tracker->beam_bias, &factor->surfaces, sweep,
                           tracker->parameters->beam_learning);
}

static gboolean is_window_full(Tracker *tracker)
{
    if (tracker->n_scans == 0)
        return FALSE;
    const SwWindow *window = &tracker->accepted.window;
    const SwPreparedScan *oldest = &scan_at(tracker, 0)->tracked->scan;
    double later = window->knots[window->n_knots - 1].time - oldest->time - oldest->end;
    return sw_scan_is_rigid(oldest) || later >= tracker->parameters->overlap ||
           tracker->n_scans == MOST_SCANS - 1 ||
           window->n_knots + SW_SWEEP_MAX_KNOTS > SW_WINDOW_MAX_KNOTS;
}

static void correct_beams(const Tracker *tracker, SwTrackedScan *tracked)
{
    SwPreparedScan *scan = &tracked->scan;
    SwCloud *clouds[] = {&scan->thinned, &scan->picked, &scan->detail, &scan->specks};
    for (guint i = 0; !tracked->is_corrected && i < G_N_ELEMENTS(clouds); i++)
        sw_beam_bias_correct(&tracker->beam_bias, clouds[i]);
    tracked->is_corrected = TRUE;
}

/* Along a direction that the scene leaves free, given poses carry the sensor. Without any it
 * coasts, or a stray point or two would drive it off. */
static void expect_velocity(Tracker *tracker, const SwPreparedScan *scan,
                            const SwPrediction *prediction)
{
    State *state = &tracker->trial;
    double rate = 1 / MAX(sw_scan_middle(scan) - prediction->last.time, SW_SHORTEST_STEP);
    SwVec3 move = sw_vec3_sub(prediction->guess.map_from_sensor.translation,
                              prediction->last.map_from_sensor.translation);
    double deviation =
        tracker->parameters->coasting * MAX(sw_vec3_norm(state->velocity), WALKING_PACE);
    if (prediction->is_given)
        sw_window_add_velocity(&state->window, sw_vec3_scale(move, rate),
                               prediction->guess.metres * rate);
    else if (is_coasting(tracker, state) && deviation > 0)
        sw_window_add_velocity(&state->window, state->velocity, deviation);
}

/* Gives the scan its knots in the trial's window. A rigid one is drawn to its guess. One with times
 * continues the path, and if it begins where the last ended it shares that knot: then TRUE. */
static gboolean lay_knots(Tracker *tracker, SwScanFactor *factor, const SwPrediction *prediction)
{
    SwWindow *window = &tracker->trial.window;
    const SwPreparedScan *scan = &factor->tracked->scan;
    const SwGuess *guess = &prediction->guess;
    if (sw_scan_is_rigid(scan)) {
        sw_window_start(window, prediction->last, (SwKnot){scan->time, guess->map_from_sensor},
                        guess->metres, guess->radians);
        factor->first_knot = factor->n_knots = 1;
        return FALSE;
    }

    double begin = scan->time + scan->begin, length = scan->end - scan->begin;
    double reached = window->knots[window->n_knots - 1].time, end = begin + length;
    gboolean is_joined = fabs(begin - reached) < 0.15 * length;
    int segments = (int)lround(MIN(length, 1) / tracker->parameters->knot_interval);
    segments = CLAMP(segments, 1, SW_SWEEP_MAX_KNOTS - 1);
    factor->first_knot = window->n_knots - is_joined;
    factor->n_knots = segments + 1;
    begin = is_joined ? reached : begin;

    /* By how much the turn has lately been mispredicted is how hard the sensor is being swung. */
    const SwTrackerParameters *parameters = tracker->parameters;
    double swinging = is_joined ? parameters->swing_share * guess->radians / (length * length) : 0;
    for (int i = is_joined; i <= segments; i++) {
        sw_window_extend(window, begin + (end - begin) * i / segments, parameters->linear_noise,
                         MAX(parameters->angular_noise, swinging));
        if (is_joined)
            expect_velocity(tracker, scan, prediction);
    }
    return is_joined;
}

/* Lays the scan's knots on the steady path from one knot to a pose at its middle. */
static void steer(Tracker *tracker, const SwScanFactor *factor, SwKnot from, SwPose middle)
{
    SwKnot *knots = &tracker->trial.window.knots[factor->first_knot];
    SwKnot to = {sw_scan_middle(&factor->tracked->scan), middle};
    for (int i = 0; i < factor->n_knots; i++)
        knots[i] = sw_knot_at(from, to, knots[i].time);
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

/* Follows how well the weakest direction is held, and the velocity for as long as it is. Returns
 * whether the scan is weak: the prior bridges a moment without hold, but no longer spell or gap. */
static gboolean follow_hold(Tracker *tracker, SwKnot last, SwKnot middle, gboolean is_joined)
{
    const SwTrackerParameters *parameters = tracker->parameters;
    State *state = &tracker->trial;
    double interval = MAX(middle.time - last.time, SW_SHORTEST_STEP);
    double points = MIN(state->fit.support + state->fit.edges, parameters->least_support);
    state->hold = exp(-interval / HOLD_MEMORY) * state->hold + points / HOLD_MEMORY;
    state->joined_scans = is_joined ? state->joined_scans + 1 : 0;
    if (is_joined && !is_coasting(tracker, state)) {
        SwVec3 move =
            sw_vec3_sub(middle.map_from_sensor.translation, last.map_from_sensor.translation);
        state->velocity = sw_vec3_lerp(state->velocity, sw_vec3_scale(move, 1 / interval),
                                       CLAMP(interval / HOLD_MEMORY, 1.0 / state->joined_scans, 1));
    }
    return points < parameters->least_support &&
           !(is_joined && state->hold >= parameters->bridging_hold);
}

static SwEstimate align(gpointer data, SwTrackedScan *tracked, const SwPrediction *prediction)
{
    Tracker *tracker = data;
    const SwTrackerParameters *parameters = tracker->parameters;
    const SwPreparedScan *scan = &tracked->scan;
    const SwGuess *guess = &prediction->guess;
    State *state = &tracker->trial;
    while (sw_scan_is_rigid(scan) && tracker->n_scans > 0)
        map_oldest(tracker);
    correct_beams(tracker, tracked);

    /* Predict. */
    *state = tracker->accepted;
    SwScanFactor *factor = scan_at(tracker, tracker->n_scans);
    factor->tracked = tracked;
    gboolean is_joined = lay_knots(tracker, factor, prediction);
    sw_scan_factor_attach(factor, &state->window);
    SwKnot from = is_joined ? state->window.knots[factor->first_knot] : prediction->last;
    if (!is_joined || prediction->is_given || prediction->is_remote)
        steer(tracker, factor, from, guess->map_from_sensor);
    tracked->sweep = sw_scan_factor_sweep(factor, &state->window);
    SwPose predicted = sw_tracked_scan_pose(tracked);
    double scale = CLAMP(2 * state->surprise, parameters->least_scale * scan->voxel,
                         parameters->most_scale * scan->voxel);

    /* Search, if the guess may lie outside the kernel. A rigid scan is then almost in place. */
    double doubt = sw_guess_reach(guess, scan->scene_size);
    if (prediction->is_remote || (!is_joined && doubt > parameters->least_scale * scan->voxel)) {
        SwPose found = search(tracker, tracked, *guess);
        if (is_joined || (!sw_scan_is_rigid(scan) && !prediction->follows_gap))
            found.translation = guess->map_from_sensor.translation; /* only a turn is so quick */
        steer(tracker, factor, from, found);
        scale = (sw_scan_is_rigid(scan) ? 0.6 : 2) * scan->voxel;
    }

    /* Solve. Unless the last scan was in the window, it cannot tell which directions are weak. */
    if (tracker->n_scans == 0)
        sw_scan_factor_judge(factor, &state->window, scale);
    SwSchedule schedule = {scale, parameters->final_scale * scan->voxel, .lag = 3,
                           parameters->tolerance * scan->voxel, parameters->iterations};
    SwSolution solution = sw_window_solve(&state->window, schedule, scan->scene_size);
    if (solution.status == SW_SOLVE_FAILED)
        return (SwEstimate){SW_SOLVE_FAILED};

    /* Judge. */
    state->fit = sw_scan_factor_judge(factor, &state->window, 0);
    tracked->sweep = sw_scan_factor_sweep(factor, &state->window);
    SwKnot middle = sw_tracked_scan_middle(tracked);
    double surprise = sw_pose_separation(predicted, middle.map_from_sensor, scan->scene_size);
    state->surprise += SURPRISE_LEARNING * (surprise - state->surprise);
    return (SwEstimate){solution.status, state->fit.score,
                        follow_hold(tracker, prediction->last, middle, is_joined)};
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
        factor->tracked->sweep = sw_scan_factor_sweep(factor, &state->window);
    }
    while (is_window_full(tracker))
        map_oldest(tracker);
}

static void seed(gpointer data, SwTrackedScan *tracked)
{
    Tracker *tracker = data;
    while (tracker->n_scans > 0)
        map_oldest(tracker);
    correct_beams(tracker, tracked);
    offer_to_map(tracker, tracked);

    double end = tracked->scan.time + tracked->scan.end;
    State *state = &tracker->accepted;
    sw_window_start(&state->window,
                    sw_sweep_knot_at(&tracked->sweep, end - tracker->parameters->knot_interval),
                    sw_sweep_knot_at(&tracked->sweep, end), START_DEVIATION, START_DEVIATION);
    state->joined_scans = 0;
    state->surprise = MAX(state->surprise, tracked->scan.voxel);
}

static void forget(gpointer data)
{
    Tracker *tracker = data;
    while (tracker->n_scans > 0)
        release_oldest(tracker);
    sw_local_map_reset(&tracker->map);
    tracker->accepted = (State){0};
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

const SwMethodClass sw_default_method = {create, destroy, NULL, align, accept, seed, forget};

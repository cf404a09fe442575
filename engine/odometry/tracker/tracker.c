/* The default method. docs/tracker.md describes it. */
#include "base/dense.h"
#include "base/thinner.h"
#include "odometry/method.h"
#include "odometry/tracker/paint.h"
#include "odometry/tracker/picker.h"
#include "odometry/tracker/search.h"
#include "odometry/tracker/window.h"
#include "odometry/tune.h"

#define SEGMENT_SECONDS T(SEG, 0.05)
#define WINDOW_SECONDS T(WIN, 0.09)
#define MAX_HELD 5
#define MATCHED_POINTS T(NP, 3000)
#define MAX_LOST 3

enum {
    FEATURE_MATCHED,
    FEATURE_PAINT
};

typedef struct {
    SwPreparedScan scan;
    SwMatches matches;
    SwSweep matched_at;
    int first_knot, n_knots;
    double begin;
    SwHealth health;
    SwFit fit;
    guint painted, map_version;
} Held;

typedef struct {
    /* The reader's. */
    SwPicker picker;

    SwKeyframer *keyframer;
    SwSurfaceMap map, paint;
    SwWindow window;
    SwSearch search;
    SwCloud placed;
    Held storage[MAX_HELD], *held[MAX_HELD];
    int n_held;
    gboolean started, waiting; /* waiting: held[0] is the first scan of a piece */
    SwPose last_pose, last_step, inserted_at;
    double last_time;
    int still_scans, lost_scans;
    double usual_score, usual_surprise;
    SwAgility seen;
    SwVec3 free_direction;
} Tracker;

static gpointer create(const SwSettings *settings, SwKeyframer *keyframer)
{
    Tracker *tracker = g_new0(Tracker, 1);
    tracker->keyframer = keyframer;
    tracker->last_pose = tracker->last_step = tracker->inserted_at = SW_POSE_IDENTITY;
    tracker->seen = tracker->window.agility = (SwAgility){T(AL, 3), T(AA, 1.5)};
    for (int i = 0; i < MAX_HELD; i++)
        tracker->held[i] = &tracker->storage[i];
    return tracker;
}

static void destroy(gpointer state)
{
    Tracker *tracker = state;
    for (int i = 0; i < MAX_HELD; i++) {
        sw_prepared_scan_clear(&tracker->storage[i].scan);
        sw_matches_clear(&tracker->storage[i].matches);
    }
    sw_picker_clear(&tracker->picker);
    sw_surface_map_clear(&tracker->map);
    sw_surface_map_clear(&tracker->paint);
    sw_search_clear(&tracker->search);
    sw_cloud_clear(&tracker->placed);
    g_free(tracker);
}

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    Tracker *tracker = state;
    sw_picker_pick(&tracker->picker, &prepared->thinned, prepared->voxel,
                   &prepared->features[FEATURE_MATCHED]);
    sw_paint_find_borders(scan, T(PGAP, 0.15), &prepared->features[FEATURE_PAINT]);
    return TRUE;
}

static SwSweep sweep_of(const Tracker *tracker, const Held *held)
{
    SwSweep sweep = {held->scan.index, held->scan.time, held->health,
                     held->begin,      held->scan.end,  held->n_knots};
    for (int i = 0; i < held->n_knots; i++)
        sweep.knots[i] = tracker->window.knots[held->first_knot + i].map_from_sensor;
    return sweep;
}

static double separation(SwPose a, SwPose b, double reach)
{
    SwPose step = sw_pose_between(a, b);
    return sw_vec3_norm(step.translation) + reach * sw_quat_angle(step.rotation);
}

static void insert(Tracker *tracker, const SwPreparedScan *scan, const SwSweep *sweep)
{
    SwVec3 origin = sw_surface_map_origin(sweep->knots[0].translation);
    SwSweep local = sw_sweep_move(sweep, (SwPose){sw_vec3_scale(origin, -1), SW_QUAT_IDENTITY});
    sw_sweep_deskew_into(&local, &scan->thinned, &tracker->placed);
    sw_surface_map_insert(&tracker->map, &tracker->placed, origin, scan->voxel);
    sw_sweep_deskew_into(&local, &scan->features[FEATURE_PAINT], &tracker->placed);
    sw_surface_map_insert(&tracker->paint, &tracker->placed, origin, T(PVOX, 0.25));
}

static void match(Tracker *tracker, Held *held)
{
    held->matched_at = sweep_of(tracker, held);
    if (held->map_version == tracker->map.scans)
        sw_matches_update(&held->matches, &tracker->map, &held->scan.features[FEATURE_MATCHED],
                          &held->matched_at);
    else
        sw_matches_find(&held->matches, &tracker->map, &held->scan.features[FEATURE_MATCHED],
                        &held->matched_at, SW_MATCH_FINE);
    held->map_version = tracker->map.scans;
    held->painted = 0;
    if (sw_vec3_norm(tracker->free_direction) > 0)
        held->painted = sw_matches_add_paint(&held->matches, &tracker->paint,
                                             &held->scan.features[FEATURE_PAINT], &held->matched_at,
                                             tracker->free_direction);
}

static void add_rows(Tracker *tracker, const Held *held, double slack, double rigid[6][6])
{
    if (held->health == SW_HEALTH_LOST)
        return;
    SwVec3 free = tracker->free_direction;
    SwRowOptions options = {(float)(slack * slack), {free.x, free.y, free.z}};
    SwSweep sweep = sweep_of(tracker, held);
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
    int count = sw_matches_sum(&held->matches, &sweep, &options, sums);
    for (int k = 0; k < count; k++) {
        sw_window_add(&tracker->window, held->first_knot + k,
                      held->first_knot + MIN(k + 1, held->n_knots - 1), &sums[k]);
        for (int i = 0; rigid && i < 6; i++)
            for (int j = 0; j < 6; j++)
                rigid[i][j] += sums[k].hessian[0][i][j] + 2 * sums[k].hessian[1][i][j] +
                               sums[k].hessian[2][i][j];
    }
}

static int n_iterations, n_matchings, n_searches;
static void refine(Tracker *tracker, double slack)
{
    Held *newest = tracker->held[tracker->n_held - 1];
    double reach = newest->scan.scene_size, edge = sw_map_edge(tracker->map.finest);
    for (int iteration = 0; iteration < T(ITER, 10); iteration++) {
        n_iterations++;
        sw_window_begin_step(&tracker->window, tracker->window.count);
        for (int i = 0; i < tracker->n_held; i++) {
            Held *held = tracker->held[i];
            SwSweep sweep = sweep_of(tracker, held);
            int last = held->n_knots - 1;
            if ((iteration == 0 && (held == newest || T(REOLD, 1))) ||
                separation(sweep.knots[last], held->matched_at.knots[last], reach) >
                    T(REM, 0.1) * edge)
                match(tracker, held), n_matchings++;
            add_rows(tracker, held, held == newest ? slack : slack * T(OLDS, 0.3), NULL);
        }
        double moved = sw_window_solve(&tracker->window, reach);
        if (slack < 0.05 * edge && moved < T(STOP, 0.01) * edge)
            break;
        slack = MIN(slack * T(SHR, 0.7), 3 * moved);
    }
    SwSweep sweep = sweep_of(tracker, newest);
    guint painted = newest->painted;
    newest->fit =
        sw_matches_judge(&newest->matches, &sweep, newest->scan.features[FEATURE_MATCHED].count);
    if (painted) {
        SwVec3 f = tracker->free_direction;
        tracker->free_direction = sw_vec3(0, 0, 0);
        match(tracker, newest);
        newest->fit = sw_matches_judge(&newest->matches, &sweep,
                                       newest->scan.features[FEATURE_MATCHED].count);
        tracker->free_direction = f;
        match(tracker, newest);
    }
}

static void learn_agility(Tracker *tracker, int first, int last)
{
    for (int i = MAX(first, 1); i < last; i++) {
        const SwKnot *k = &tracker->window.knots[i];
        double before = k[0].time - k[-1].time, after = k[1].time - k[0].time;
        if (before < 1e-3 || after < 1e-3)
            continue;
        SwPose steady =
            sw_pose_interpolate(k[-1].map_from_sensor, k[0].map_from_sensor, 1 + after / before);
        SwPose miss = sw_pose_between(steady, k[1].map_from_sensor);
        double scale = 2 / (after * (before + after));
        double linear = sw_vec3_norm(miss.translation) * scale,
               angular = sw_quat_angle(miss.rotation) * scale;
        tracker->seen.linear += 0.05 * (linear - tracker->seen.linear);
        tracker->seen.angular += 0.05 * (angular - tracker->seen.angular);
    }
    if (T(ADAPT, 1) > 0)
        tracker->window.agility =
            (SwAgility){CLAMP(T(ADAPT, 1) * tracker->seen.linear, T(ALMIN, 1.5), 10),
                        CLAMP(T(ADAPT, 1) * tracker->seen.angular, T(AAMIN, 0.7), 10)};
}

static void drop_oldest(Tracker *tracker)
{
    Held *oldest = tracker->held[0];
    memmove(tracker->held, tracker->held + 1, (MAX_HELD - 1) * sizeof(Held *));
    tracker->held[MAX_HELD - 1] = oldest;
    tracker->n_held--;
}

static void commit_oldest(Tracker *tracker)
{
    Held *held = tracker->held[0];
    SwSweep sweep = sweep_of(tracker, held);
    int n_knots = held->first_knot + held->n_knots;
    if (held->health != SW_HEALTH_LOST)
        learn_agility(tracker, 1, n_knots - 1);
    double rigid[6][6] = {0}, inverse[6][6];
    sw_window_begin_step(&tracker->window, n_knots);
    add_rows(tracker, held, 0, rigid);
    sw_window_marginalise(&tracker->window);
    for (int i = 1; i < tracker->n_held; i++)
        tracker->held[i]->first_knot -= n_knots - 2;

    for (int i = 0; i < 6; i++)
        rigid[i][i] += i < 3 ? 25 : 2500;
    SwStepCovariance covariance;
    gboolean known = sweep.health != SW_HEALTH_LOST && sw_dense_invert(6, rigid[0], inverse[0]);
    double factor = sweep.health == SW_HEALTH_RECOVERED ? 40 : 4;
    for (int i = 0; known && i < 3; i++)
        for (int j = 0; j < 3; j++) {
            covariance.translation.m[i][j] = factor * inverse[i][j];
            covariance.rotation.m[i][j] = factor * inverse[3 + i][3 + j];
        }
    sw_keyframer_add(tracker->keyframer, &held->scan, &sweep, known ? &covariance : NULL);

    if (sweep.health != SW_HEALTH_LOST && sw_prepared_scan_is_usable(&held->scan)) {
        gboolean moved = separation(tracker->inserted_at, sweep.knots[0], held->scan.scene_size) >
                         T(STILL, 0.4) * held->scan.voxel;
        if (moved || tracker->map.scans < 5) {
            insert(tracker, &held->scan, &sweep);
            tracker->inserted_at = sweep.knots[0];
        }
    }
    drop_oldest(tracker);
}

/* Adds the scan's knots to the window, where steady motion puts them. */
static void lay_knots(Tracker *tracker, Held *held)
{
    SwWindow *window = &tracker->window;
    double length = held->scan.end - held->scan.begin;
    double gap = held->scan.time + held->scan.begin - window->knots[window->count - 1].time;
    int segments =
        length > 0 ? CLAMP((int)lround(length / SEGMENT_SECONDS), 1, SW_SWEEP_MAX_KNOTS - 1) : 0;
    gboolean joined = segments > 0 && fabs(gap) < 0.15 * length;
    held->begin = held->scan.begin - (joined ? gap : 0);
    held->first_knot = window->count - joined;
    held->n_knots = segments + 1;
    for (int i = joined; i <= segments; i++) {
        double time =
            held->scan.time + held->begin + (held->scan.end - held->begin) * i / MAX(segments, 1);
        window->knots[window->count] = (SwKnot){time, sw_window_predict(window, time)};
        window->count++;
    }
}

static double middle_of(const Held *held)
{
    return (held->scan.begin + held->scan.end) / 2;
}

static SwPose middle_pose(const Tracker *tracker, const Held *held)
{
    SwSweep sweep = sweep_of(tracker, held);
    return sw_sweep_pose_at(&sweep, middle_of(held));
}

static void aim_search(Tracker *tracker, const Held *held, const SwSweep *sweep)
{
    SwSweep local = sw_sweep_move(sweep, sw_pose_inverse(sw_sweep_pose_at(sweep, middle_of(held))));
    sw_cloud_copy(&tracker->placed, &held->scan.features[FEATURE_MATCHED]);
    sw_sweep_deskew(&local, &tracker->placed);
    sw_search_set_points(&tracker->search, &tracker->placed);
}

/* Lays the newest scan's knots on the steady path from the last scan's pose through `pose`. */
static void steer(Tracker *tracker, Held *held, SwPose pose)
{
    double time = held->scan.time + middle_of(held);
    for (int i = 0; i < held->n_knots; i++) {
        SwKnot *knot = &tracker->window.knots[held->first_knot + i];
        knot->map_from_sensor = sw_pose_interpolate(tracker->last_pose, pose,
                                                    (knot->time - tracker->last_time) /
                                                        MAX(time - tracker->last_time, 1e-3));
    }
    if (held->n_knots == 1)
        tracker->window.knots[held->first_knot].map_from_sensor = pose;
}

/* The first scan cannot be assumed still. Two scans in a row are skewed alike, so laying one on the
 * other gives the motion, with which the first is deskewed. */
static void start_piece(Tracker *tracker, const SwPreparedScan *second)
{
    Held *first = tracker->held[0];
    double middle = middle_of(first);
    double period =
        second ? MAX(second->time + (second->begin + second->end) / 2 - first->scan.time - middle,
                     1e-3)
               : 0.1;
    SwPose origin = tracker->last_pose, step = SW_POSE_IDENTITY;
    SwSweep sweep = {first->scan.index, first->scan.time, SW_HEALTH_GOOD,
                     first->scan.begin, first->scan.end,  1,
                     {origin}};
    if (second && sw_prepared_scan_is_usable(second)) {
        sw_surface_map_reset(&tracker->map);
        insert(tracker, &first->scan, &sweep);
        sw_search_set_points(&tracker->search, &second->features[FEATURE_MATCHED]);
        SwFound found = sw_search_around(&tracker->search, &tracker->map, origin,
                                         12 * first->scan.voxel, 1, (SwFound){origin, 0});
        step = sw_pose_between(origin, found.map_from_sensor);
    }
    SwPose ahead = sw_pose_compose(origin, step);
    if (sweep.end > sweep.begin) {
        sweep.n_knots = 2;
        sweep.knots[0] = sw_pose_interpolate(origin, ahead, sweep.begin / period);
        sweep.knots[1] = sw_pose_interpolate(origin, ahead, sweep.end / period);
    }
    sw_surface_map_reset(&tracker->map);
    sw_surface_map_reset(&tracker->paint);
    insert(tracker, &first->scan, &sweep);
    sw_keyframer_add(tracker->keyframer, &first->scan, &sweep, NULL);
    double before = sweep.end - MIN(period, SEGMENT_SECONDS);
    sw_window_start(
        &tracker->window,
        (SwKnot){sweep.time + before, sw_pose_interpolate(origin, ahead, before / period)},
        (SwKnot){sweep.time + sweep.end, sw_pose_interpolate(origin, ahead, sweep.end / period)});
    tracker->last_pose = sw_sweep_pose_at(&sweep, middle);
    tracker->last_time = sweep.time + middle;
    tracker->last_step = step;
    tracker->usual_score = 0;
    tracker->usual_surprise = first->scan.voxel;
    tracker->free_direction = sw_vec3(0, 0, 0);
    tracker->waiting = FALSE;
    tracker->started = TRUE;
    tracker->lost_scans = 0;
    drop_oldest(tracker);
}

static void locate(Tracker *tracker, Held *held)
{
    double edge = sw_map_edge(tracker->map.finest), reach = held->scan.scene_size;
    SwPose predicted = middle_pose(tracker, held),
           stepped = sw_pose_compose(tracker->last_pose, tracker->last_step);
    SwSweep guess = sweep_of(tracker, held);
    gboolean joined = held->begin != held->scan.begin || held->first_knot + held->n_knots == 0;
    gboolean apart = held->n_knots == 1 || held->scan.time + middle_of(held) - tracker->last_time >
                                               1.5 * (held->scan.end - held->scan.begin);
    double slack =
        CLAMP(T(SLK, 2) * tracker->usual_surprise, T(SLKMIN, 0.4) * edge, T(SLKMAX, 1.6) * edge);
    (void)joined;
    if (apart && (tracker->usual_surprise > T(CALM, 0.4) * edge ||
                  separation(predicted, stepped, reach) > edge)) {
        aim_search(tracker, held, &guess);
        SwFound found = sw_search_descend(&tracker->search, &tracker->map, stepped);
        if (separation(predicted, stepped, reach) > edge &&
            found.score < T(GOODEN, 0.9) * tracker->usual_score) {
            SwFound other = sw_search_descend(&tracker->search, &tracker->map, predicted);
            if (other.score > found.score)
                found = other;
        }
        steer(tracker, held, found.map_from_sensor);
        slack = 0.3 * edge;
    }
    SwKnot saved[SW_WINDOW_MAX_KNOTS];
    memcpy(saved, tracker->window.knots, sizeof saved);
    refine(tracker, slack);

    double first_score = held->fit.score;
    if (held->fit.score < T(DOUBT, 0.7) * tracker->usual_score) {
        n_searches++;
        SwSweep sweep = sweep_of(tracker, held);
        aim_search(tracker, held, &sweep);
        SwFound now = {middle_pose(tracker, held), 0};
        now.score = sw_search_score(&tracker->search, &tracker->map, now.map_from_sensor);
        aim_search(tracker, held, &guess);
        double span = MAX(3 * edge, 1.5 * sw_vec3_norm(tracker->last_step.translation));
        SwFound found = sw_search_around(&tracker->search, &tracker->map, stepped, span,
                                         0.9 * tracker->usual_score, now);
        if (found.score > now.score &&
            separation(found.map_from_sensor, now.map_from_sensor, reach) > 0.3 * edge) {
            SwKnot tried[SW_WINDOW_MAX_KNOTS];
            memcpy(tried, tracker->window.knots, sizeof tried);
            memcpy(tracker->window.knots, saved, sizeof saved);
            steer(tracker, held, found.map_from_sensor);
            refine(tracker, 0.4 * edge);
            if (held->fit.score > 1.1 * first_score) {
                held->health = SW_HEALTH_RECOVERED;
            } else {
                memcpy(tracker->window.knots, tried, sizeof tried);
                refine(tracker, 0);
            }
        }
    }
    if (held->fit.score < T(LOST, 0.15) * tracker->usual_score) {
        held->health = SW_HEALTH_LOST;
        memcpy(tracker->window.knots, saved, sizeof saved);
        steer(tracker, held, stepped);
        tracker->lost_scans++;
    } else {
        tracker->lost_scans = 0;
        tracker->usual_score += (tracker->usual_score == 0 ? 1 : T(USUAL, 0.2)) *
                                (held->fit.score - tracker->usual_score);
        SwPose pose = middle_pose(tracker, held);
        tracker->usual_surprise +=
            0.2 * (separation(predicted, pose, reach) - tracker->usual_surprise);
        gboolean weak = held->fit.support < T(WEAK, 15);
        tracker->free_direction = weak ? held->fit.weakest : sw_vec3(0, 0, 0);
        if (weak && held->health == SW_HEALTH_GOOD &&
            held->fit.support + held->painted < T(WEAK2, 3))
            held->health = SW_HEALTH_WEAK;
    }
    if (T(LOG, 0))
        fprintf(stderr,
                "%ld h%d score %.3f/%.3f usual %.3f sup %.1f (%.2f %.2f %.2f) paint %u/%u surprise "
                "%.3f agil %.2f %.2f scene %.1f vox %.3f n %u %u it %d m %d s %d\n",
                held->scan.index, held->health, first_score, held->fit.score, tracker->usual_score,
                held->fit.support, held->fit.weakest.x, held->fit.weakest.y, held->fit.weakest.z,
                held->painted, held->scan.features[FEATURE_PAINT].count, tracker->usual_surprise,
                tracker->seen.linear, tracker->seen.angular, reach, held->scan.voxel,
                held->scan.thinned.count, held->scan.features[0].count, n_iterations, n_matchings,
                n_searches);
}

static void finish(gpointer state)
{
    Tracker *tracker = state;
    if (tracker->waiting)
        start_piece(tracker, NULL);
    while (tracker->n_held > 0)
        commit_oldest(tracker);
}

static void track(gpointer state, const SwPreparedScan *scan)
{
    Tracker *tracker = state;
    gboolean usable = sw_prepared_scan_is_usable(scan);
    if (tracker->lost_scans >= MAX_LOST && usable && !tracker->waiting) {
        finish(tracker);
        tracker->started = FALSE;
    }
    if (tracker->waiting)
        start_piece(tracker, scan);
    if (!tracker->started && !usable) {
        SwSweep sweep = {scan->index, scan->time, SW_HEALTH_WEAK, 0, 0, 1, {tracker->last_pose}};
        sw_keyframer_add(tracker->keyframer, scan, &sweep, NULL);
        return;
    }
    Held *held = tracker->held[tracker->n_held++];
    sw_prepared_scan_copy(&held->scan, scan);
    held->map_version = 0;
    held->health = usable ? SW_HEALTH_GOOD : SW_HEALTH_WEAK;
    if (!tracker->started) {
        tracker->waiting = TRUE;
        return;
    }

    lay_knots(tracker, held);
    if (usable)
        locate(tracker, held);
    else
        match(tracker, held);
    SwPose pose = middle_pose(tracker, held);
    tracker->last_step = sw_pose_between(tracker->last_pose, pose);
    tracker->last_pose = pose;
    tracker->last_time = scan->time + middle_of(held);

    while (tracker->n_held > 0) {
        double span = tracker->n_held > 1 ? scan->time + scan->end - tracker->held[1]->scan.time -
                                                tracker->held[1]->scan.begin
                                          : 0;
        if (held->n_knots > 1 && span < WINDOW_SECONDS && tracker->n_held < MAX_HELD &&
            tracker->window.count + SW_SWEEP_MAX_KNOTS <= SW_WINDOW_MAX_KNOTS)
            break;
        commit_oldest(tracker);
    }
}

const SwMethodClass sw_default_method = {create, destroy, prepare, track, finish};

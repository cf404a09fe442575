#include "odometry/monitor.h"

#include "odometry/relocation.h"

/* Across a gap, a search is worth its time from this contradiction on. Between scans that adjoin,
 * an error that matters soon grows past SW_CONTRADICTION. */
#define SUSPICION 0.09

/* Where a search finds no better pose, a contradiction is put down to heavy traffic: so much for
 * each time that the pose outdoes all others, up to a limit. */
#define TRAFFIC_PER_LEAD 0.14
#define MOST_TRAFFIC 0.35

#define USUAL_TRAFFIC 0.2 /* the contradiction that a busy motorway gives a right step */

#define SEARCH_INTERVAL 0.5 /* seconds for which a search's outcome stands, if scans adjoin */

/* After so long a loss a method's pose is a guess. */
#define LONG_LOSS_SCANS 3
#define LONG_LOSS_SECONDS 1.0

/* The places that must hold a guess in every direction, and a pose that the method's own search
 * found across a gap. */
#define GUESS_SUPPORT 2
#define LEAP_SUPPORT 1

/* With less, the check has too little to go by, and a step is weak. Across a gap it takes more,
 * since nothing else ties the two scans together. */
#define LEAST_COINCIDING 0.03
#define THIN_COINCIDING 0.3
#define THIN_SUPPORT 2.5

#define WARM_UP_SCANS 5
#define MOST_HELD 64 /* scans, which only a long loss reaches */

/* For so long, and at least for so many scans, later ones may yet agree with the references. */
#define PATIENCE 1.0 /* seconds */
#define PATIENCE_SCANS 2
#define CONVINCING 0.15 /* the share of their probes that must then coincide */

struct SwMonitor {
    SwKeyframer *keyframer;
    SwPose odometry_from_method;
    double swept_until; /* by the last scan that was added */
    SwCloud scratch;

    /* A scan goes through these in turn. Each owns its SwTrackedScans, oldest first. */
    GQueue unchecked, checked, handed_on, spare;
    guint most_held;

    SwReferences references;
    guint lost_scans;   /* that the method itself has given up since the newest reference */
    gboolean is_adrift; /* the next points that are handed on hang on nothing */

    /* The latest search. */
    gint64 searched_index;
    double searched_time;
    double traffic; /* the contradiction that it excuses */

    /* While a restarted method is shown scans that it had before: the last of them. */
    const SwTrackedScan *warming_until;
};

SwMonitor *sw_monitor_new(SwKeyframer *keyframer)
{
    SwMonitor *monitor = g_new0(SwMonitor, 1);
    monitor->keyframer = keyframer;
    monitor->odometry_from_method = SW_POSE_IDENTITY;
    monitor->most_held = MOST_HELD;
    monitor->searched_index = -1;
    monitor->searched_time = -INFINITY;
    return monitor;
}

void sw_monitor_free(SwMonitor *monitor)
{
    if (!monitor)
        return;
    GQueue *queues[] = {&monitor->unchecked, &monitor->checked, &monitor->handed_on,
                        &monitor->spare};
    for (guint i = 0; i < G_N_ELEMENTS(queues); i++)
        g_queue_clear_full(queues[i], (GDestroyNotify)sw_tracked_scan_free);
    sw_cloud_clear(&monitor->scratch);
    g_free(monitor);
}

void sw_monitor_hurry(SwMonitor *monitor)
{
    monitor->most_held = 0;
}

void sw_monitor_add(SwMonitor *monitor, const SwPreparedScan *scan, const SwSweep *sweep,
                    const SwStepCovariance *covariance)
{
    double pause = scan->time + scan->begin - monitor->swept_until;
    monitor->swept_until = scan->time + scan->end;
    const SwTrackedScan *last = monitor->warming_until;
    if (last) {
        if (scan->index == last->scan.index) {
            SwPose method_from_view = sw_sweep_pose_at(sweep, (scan->begin + scan->end) / 2);
            monitor->odometry_from_method =
                sw_pose_compose(sw_tracked_scan_pose(last), sw_pose_inverse(method_from_view));
            monitor->warming_until = NULL;
        }
        return;
    }

    SwTrackedScan *tracked = g_queue_pop_tail(&monitor->spare);
    if (!tracked)
        tracked = g_new0(SwTrackedScan, 1);
    sw_prepared_scan_copy(&tracked->scan, scan);
    tracked->sweep = sw_sweep_move(sweep, monitor->odometry_from_method);
    tracked->has_covariance = covariance != NULL;
    if (covariance)
        tracked->covariance =
            sw_step_covariance_turn(covariance, monitor->odometry_from_method.rotation);
    tracked->view.n_probes = 0;
    tracked->follows_gap = pause >= (scan->end - scan->begin) / 2;
    tracked->is_checked = tracked->is_adrift = FALSE;
    g_queue_push_tail(&monitor->unchecked, tracked);
}

static void hand_on_oldest(SwMonitor *monitor)
{
    SwTrackedScan *tracked = g_queue_pop_head(&monitor->checked);
    const SwSweep *sweep = &tracked->sweep;

    /* A rigid scan is a true view of some place even if its step is lost. A swept one is not, since
     * the same wrong motion has bent it. */
    gboolean is_lost = sweep->health == SW_HEALTH_LOST;
    gboolean has_points = !is_lost || (tracked->is_adrift && sweep->n_knots == 1);
    monitor->is_adrift |= tracked->is_adrift;
    if (monitor->is_adrift && has_points)
        sw_keyframer_add_adrift(monitor->keyframer, &tracked->scan, sweep);
    else
        sw_keyframer_add(monitor->keyframer, &tracked->scan, sweep,
                         tracked->has_covariance && !is_lost ? &tracked->covariance : NULL);
    monitor->is_adrift &= !has_points;
    g_queue_push_tail(&monitor->handed_on, tracked);
}

static gboolean is_reference(const SwMonitor *monitor, const SwTrackedScan *tracked)
{
    for (guint i = 0; i < monitor->references.count; i++)
        if (monitor->references.scans[i] == tracked)
            return TRUE;
    return FALSE;
}

/* All from the oldest reference on may still turn out to be part of a wrong step. */
static void hand_on_settled(SwMonitor *monitor)
{
    GQueue *checked = &monitor->checked;
    while (checked->length > monitor->most_held ||
           (checked->length > 0 && !is_reference(monitor, g_queue_peek_head(checked))))
        hand_on_oldest(monitor);
    for (guint left = monitor->handed_on.length; left > 0; left--) {
        SwTrackedScan *tracked = g_queue_pop_head(&monitor->handed_on);
        g_queue_push_tail(is_reference(monitor, tracked) ? &monitor->handed_on : &monitor->spare,
                          tracked);
    }
}

static gboolean is_placed(const SwTrackedScan *tracked)
{
    return tracked->sweep.health != SW_HEALTH_LOST && sw_prepared_scan_is_usable(&tracked->scan);
}

static const SwTrackedScan *newest_reference(const SwMonitor *monitor)
{
    return monitor->references.scans[monitor->references.count - 1];
}

/* Whether the method has had to do without the scene for long, so that its pose needs proof. */
static gboolean is_guess(const SwMonitor *monitor, const SwTrackedScan *tracked)
{
    gboolean is_late =
        tracked->scan.time > newest_reference(monitor)->scan.time + LONG_LOSS_SECONDS;
    return tracked->sweep.health == SW_HEALTH_LOST ||
           monitor->lost_scans >= (is_late ? 1 : LONG_LOSS_SCANS);
}

static SwStepCheck check_step(SwMonitor *monitor, SwTrackedScan *tracked)
{
    if (tracked->view.n_probes == 0)
        sw_tracked_scan_fill_view(tracked, &monitor->scratch);
    return sw_references_check(&monitor->references, tracked, sw_tracked_scan_pose(tracked),
                               is_guess(monitor, tracked) ||
                                   tracked->sweep.health != SW_HEALTH_GOOD);
}

/* Whether all that faces some way may be traffic, as on a motorway. No search could tell. */
static gboolean is_outnumbered(const SwMonitor *monitor, const SwTrackedScan *tracked,
                               const SwStepCheck *check)
{
    return !tracked->follows_gap && !sw_view_is_narrow(&tracked->view) &&
           !is_guess(monitor, tracked) && check->support < THIN_SUPPORT;
}

static gboolean passes(const SwMonitor *monitor, const SwTrackedScan *tracked,
                       const SwStepCheck *check)
{
    gboolean is_leap = tracked->follows_gap && tracked->sweep.health == SW_HEALTH_RECOVERED;
    if (check->support < (is_guess(monitor, tracked) ? GUESS_SUPPORT : is_leap ? LEAP_SUPPORT : 0))
        return FALSE;
    if (is_outnumbered(monitor, tracked, check))
        return check->contradiction <= MOST_TRAFFIC;
    gboolean is_recent = tracked->scan.time < monitor->searched_time + SEARCH_INTERVAL;
    return check->contradiction <= MAX(SW_CONTRADICTION, is_recent ? monitor->traffic : 0);
}

static void trust(SwMonitor *monitor, SwTrackedScan *tracked)
{
    tracked->is_checked = monitor->references.count > 0;
    sw_references_add(&monitor->references, tracked);
    monitor->lost_scans = 0;
}

/* The scans after a reference were part of the step that it contradicts. */
static void give_up_since(SwMonitor *monitor, guint reference)
{
    gint64 last_good = monitor->references.scans[reference]->scan.index;
    for (GList *link = monitor->checked.head; link; link = link->next) {
        SwTrackedScan *tracked = link->data;
        if (tracked->scan.index > last_good)
            tracked->sweep.health = SW_HEALTH_LOST;
    }
    monitor->references.count = reference + 1;
}

/* Spreads a correction evenly over the time since the reference, as a wrong speed would have made
 * the error. Nothing has borne out the speed of a reference that begins a run, so that is mended
 * too. */
static void correct_since(SwMonitor *monitor, SwTrackedScan *reference, SwTrackedScan *tracked,
                          SwPose odometry_from_view)
{
    SwPose doubted = sw_tracked_scan_pose(tracked);
    SwVec3 shift = sw_vec3_sub(odometry_from_view.translation, doubted.translation);
    SwVec3 turn = sw_quat_log(
        sw_quat_multiply(odometry_from_view.rotation, sw_quat_inverse(doubted.rotation)));
    double seconds = sw_tracked_scan_time(tracked) - sw_tracked_scan_time(reference);
    double start = reference->is_checked ? sw_tracked_scan_time(reference) : reference->scan.time;
    shift = sw_vec3_scale(shift, 1 / seconds);
    turn = sw_vec3_scale(turn, 1 / seconds);
    for (GList *link = monitor->checked.head; link; link = link->next) {
        SwTrackedScan *other = link->data;
        if (other->scan.index >= reference->scan.index + reference->is_checked)
            sw_sweep_speed_up(&other->sweep, shift, turn, start);
    }
    sw_sweep_speed_up(&tracked->sweep, shift, turn, start);
    if (!reference->is_checked)
        sw_tracked_scan_fill_view(reference, &monitor->scratch);
    sw_tracked_scan_fill_view(tracked, &monitor->scratch);
}

/* The method's map is spoilt, and its speed wrong. So it starts afresh from the last few scans,
 * with their poses as guesses, and then tracks again whatever it had made of the later ones. */
static void restart(SwMonitor *monitor, const SwMethodClass *method, gpointer state,
                    SwTrackedScan *tracked)
{
    method->finish(state);
    method->forget(state);
    GQueue later = monitor->unchecked;
    g_queue_init(&monitor->unchecked);

    /* Poses that the user gave must follow on. */
    SwPose given_from_odometry = SW_POSE_IDENTITY;
    if (tracked->scan.has_given_pose)
        given_from_odometry = sw_pose_compose(sw_prepared_scan_given_middle(&tracked->scan),
                                              sw_pose_inverse(sw_tracked_scan_pose(tracked)));
    monitor->warming_until = tracked;
    const SwReferences *references = &monitor->references;
    for (guint i = references->count - MIN(references->count, WARM_UP_SCANS - 1);
         i <= references->count; i++) {
        SwTrackedScan *known = i < references->count ? references->scans[i] : tracked;
        SwSweep given = sw_sweep_move(&known->sweep, given_from_odometry);
        sw_prepared_scan_give(&known->scan, &given);
        method->track(state, &known->scan);
    }
    for (SwTrackedScan *next; (next = g_queue_pop_head(&later));) {
        method->track(state, &next->scan);
        g_queue_push_tail(&monitor->spare, next);
    }
}

/* Scans that adjoin are too many, and too alike, to search for each. */
static gboolean is_search_due(const SwMonitor *monitor, const SwTrackedScan *tracked)
{
    if (tracked->scan.index == monitor->searched_index)
        return FALSE;
    if (tracked->sweep.health == SW_HEALTH_LOST)
        return tracked->follows_gap;
    return tracked->follows_gap || is_guess(monitor, tracked) ||
           tracked->scan.time >= monitor->searched_time + SEARCH_INTERVAL;
}

/* TRUE if the oldest unchecked scan has been found elsewhere, and is dealt with. */
static gboolean recover(SwMonitor *monitor, const SwMethodClass *method, gpointer state,
                        guint contradicted)
{
    SwTrackedScan *tracked = g_queue_peek_head(&monitor->unchecked);
    SwReferences before = monitor->references;
    before.count = contradicted + 1;
    SwRelocation relocation = sw_relocate(&before, tracked, is_guess(monitor, tracked));
    monitor->searched_index = tracked->scan.index;
    monitor->searched_time = tracked->scan.time;
    monitor->traffic = MIN(TRAFFIC_PER_LEAD * relocation.lead, MOST_TRAFFIC);
    if (!relocation.has_moved)
        return FALSE;

    g_queue_pop_head(&monitor->unchecked);
    correct_since(monitor, before.scans[contradicted], tracked, relocation.odometry_from_view);
    restart(monitor, method, state, tracked);
    give_up_since(monitor, contradicted);
    tracked->sweep.health = SW_HEALTH_RECOVERED;
    tracked->has_covariance = FALSE;
    trust(monitor, tracked);
    g_queue_push_tail(&monitor->checked, tracked);
    return TRUE;
}

/* Of the unchecked scans, counted from the oldest. */
static gboolean is_within_patience(SwMonitor *monitor, guint index)
{
    const SwTrackedScan *later = g_queue_peek_nth(&monitor->unchecked, index);
    return index <= PATIENCE_SCANS ||
           (index < SW_MAX_REFERENCES &&
            later->scan.time < newest_reference(monitor)->scan.time + PATIENCE);
}

/* If one of the next scans agrees with the references, the fault was a passing one. It must agree
 * clearly, since among many a wrong one may scrape through. */
static gboolean is_passing_fault(SwMonitor *monitor)
{
    for (guint i = 1; i < monitor->unchecked.length && is_within_patience(monitor, i); i++) {
        SwTrackedScan *later = g_queue_peek_nth(&monitor->unchecked, i);
        if (!is_placed(later))
            continue;
        SwStepCheck check = check_step(monitor, later);
        gboolean is_clear =
            check.contradiction <= SW_CONTRADICTION / 2 || is_outnumbered(monitor, later, &check);
        if (is_clear && passes(monitor, later, &check) && check.coinciding >= CONVINCING)
            return TRUE;
    }
    return FALSE;
}

static void lose(SwMonitor *monitor, SwTrackedScan *tracked, guint contradicted)
{
    tracked->sweep.health = SW_HEALTH_LOST;
    if (is_passing_fault(monitor))
        return;

    /* A run between two losses that is shorter than the baseline has never had its speed checked.
     */
    gboolean is_brief = monitor->references.scans[0]->is_adrift && !tracked->follows_gap;
    give_up_since(monitor, is_brief ? 0 : contradicted);
    monitor->references.count = 0;
    tracked->is_adrift = TRUE;
    trust(monitor, tracked);
}

static void approve(SwMonitor *monitor, SwTrackedScan *tracked, const SwStepCheck *check)
{
    gboolean is_thin = check->coinciding < THIN_COINCIDING && check->support < THIN_SUPPORT;
    gboolean is_unclear =
        is_outnumbered(monitor, tracked, check) && check->contradiction > USUAL_TRAFFIC;
    if (is_unclear || (tracked->follows_gap ? is_thin : check->coinciding < LEAST_COINCIDING))
        tracked->sweep.health = SW_HEALTH_WEAK;
    tracked->view.still = check->still;
    trust(monitor, tracked);
}

/* FALSE if the verdict on the oldest unchecked scan has to wait for later ones. */
static gboolean review_oldest(SwMonitor *monitor, const SwMethodClass *method, gpointer state,
                              gboolean may_wait)
{
    SwTrackedScan *tracked = g_queue_peek_head(&monitor->unchecked);
    if (monitor->references.count > 0 && sw_prepared_scan_is_usable(&tracked->scan)) {
        SwStepCheck check = check_step(monitor, tracked);
        gboolean is_doubted = (tracked->follows_gap && check.contradiction > SUSPICION) ||
                              is_guess(monitor, tracked) || !passes(monitor, tracked, &check);
        if (is_doubted && method->forget && is_search_due(monitor, tracked) &&
            recover(monitor, method, state, check.contradicted))
            return TRUE;

        if (tracked->sweep.health == SW_HEALTH_LOST)
            monitor->lost_scans++;
        else if (passes(monitor, tracked, &check))
            approve(monitor, tracked, &check);
        else if (may_wait && is_within_patience(monitor, monitor->unchecked.length - 1))
            return FALSE;
        else
            lose(monitor, tracked, check.contradicted);
    } else if (is_placed(tracked)) {
        sw_tracked_scan_fill_view(tracked, &monitor->scratch);
        trust(monitor, tracked);
    }
    g_queue_push_tail(&monitor->checked, g_queue_pop_head(&monitor->unchecked));
    return TRUE;
}

void sw_monitor_review(SwMonitor *monitor, const SwMethodClass *method, gpointer state)
{
    while (monitor->unchecked.length > 0 && review_oldest(monitor, method, state, TRUE))
        hand_on_settled(monitor);
}

void sw_monitor_finish(SwMonitor *monitor, const SwMethodClass *method, gpointer state)
{
    for (method->finish(state); monitor->unchecked.length > 0; method->finish(state))
        review_oldest(monitor, method, state, FALSE);
    while (monitor->checked.length > 0)
        hand_on_oldest(monitor);
}

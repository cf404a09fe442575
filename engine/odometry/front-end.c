#include "odometry/front-end.h"

#include "odometry/locator.h"
#include "odometry/monitor.h"
#include "odometry/start/initialisation.h"
#include "odometry/tracker/tracker.h"

/* A loss that lasts so long, and so many more scans, ends the run. */
#define PATIENCE 2.0 /* seconds */
#define PATIENCE_SCANS 2
#define SHORTEST_RUN 1.0 /* seconds; bounds the work on scans that nothing can track */

#define MOST_HELD 64 /* scans, which only a long blackout reaches */

struct SwFrontEnd {
    SwLocator locator;
    SwKeyframer *keyframer;
    SwImuFeed *imu; /* or NULL */

    /* A scan goes through these in turn. Each owns its SwTrackedScans, oldest first. */
    GQueue arrived, waiting, held, handed_on, spare;

    /* The run: scans on one map, from the recording's start or from a loss that lasted. */
    SwInitialisation initialisation;
    gboolean is_running;
    double run_time; /* of its first scan */
    int n_known;     /* of the waiting scans, whose sweeps the initialisation has found */
    SwMonitor monitor;

    /* During a loss: where the next run would begin, and the last scan to be believed then. */
    SwTrackedScan *first_lost;
    gint64 last_sound;
    gboolean is_adrift; /* the next scan that is placed hangs on nothing */
};

SwFrontEnd *sw_front_end_new(const SwMethodClass *method, gpointer state,
                             const SwTrackerParameters *parameters, SwKeyframer *keyframer)
{
    SwFrontEnd *self = g_new(SwFrontEnd, 1);
    *self = (SwFrontEnd){{method, state, parameters}, keyframer, .last_sound = G_MAXINT64};
    return self;
}

void sw_front_end_set_imu(SwFrontEnd *self, SwImuFeed *imu)
{
    self->imu = imu;
}

void sw_front_end_free(SwFrontEnd *self)
{
    if (!self)
        return;
    GQueue *queues[] = {&self->arrived, &self->waiting, &self->held, &self->handed_on,
                        &self->spare};
    for (guint i = 0; i < G_N_ELEMENTS(queues); i++)
        g_queue_clear_full(queues[i], (GDestroyNotify)sw_tracked_scan_free);
    sw_monitor_clear(&self->monitor);
    g_free(self);
}

/* FALSE if that has to wait for more scans. */
static gboolean begin_run(SwFrontEnd *self, gboolean is_ending)
{
    SwLocator *locator = &self->locator;
    int count =
        locator->method->is_fixed
            ? 0
            : sw_initialise(&self->initialisation, locator->parameters, &self->waiting, is_ending);
    if (count == 0 && !locator->method->is_fixed)
        return FALSE;
    const SwTrackedScan *first = g_queue_peek_head(&self->waiting);
    SwKnot from = sw_tracked_scan_middle(first), to = {from.time + 1, from.map_from_sensor};
    if (count > 1)
        to = sw_tracked_scan_middle(g_queue_peek_nth(&self->waiting, 1));
    sw_locator_start(locator, &first->scan, from, to);

    /* The initialisation tracks by the default method, so another takes only the first sweep. */
    self->n_known = locator->method == &sw_default_method ? count : MIN(count, 1);
    self->run_time = first->scan.time;
    self->is_running = TRUE;
    return TRUE;
}

static void give_up_since(SwFrontEnd *self, gint64 last_sound)
{
    for (GList *link = self->held.head; link; link = link->next) {
        SwTrackedScan *tracked = link->data;
        if (tracked->scan.index <= last_sound)
            continue;
        tracked->sweep.health = SW_HEALTH_LOST;
        tracked->is_adrift = FALSE;
    }
}

/* Spreads a correction evenly over the time since the reference, as a wrong speed would have made
 * the error. Nothing has borne out the speed of a reference that begins a run, so that is mended
 * too. */
static void correct_since(SwFrontEnd *self, SwTrackedScan *reference, SwTrackedScan *tracked,
                          SwPose odometry_from_view)
{
    SwKnot sound = sw_tracked_scan_middle(reference), doubted = sw_tracked_scan_middle(tracked);
    double miss[6], rate = 1 / (doubted.time - sound.time);
    sw_pose_difference(doubted.map_from_sensor, odometry_from_view, miss);
    SwVec3 velocity = sw_vec3_scale(sw_vec3(miss[0], miss[1], miss[2]), rate);
    SwVec3 turn_rate = sw_vec3_scale(sw_vec3(miss[3], miss[4], miss[5]), rate);
    double start = reference->is_checked ? sound.time : reference->scan.time;
    for (GList *link = self->held.head; link; link = link->next) {
        SwTrackedScan *other = link->data;
        if (other->scan.index >= reference->scan.index + reference->is_checked)
            sw_sweep_speed_up(&other->sweep, velocity, turn_rate, start);
    }
    sw_sweep_speed_up(&tracked->sweep, velocity, turn_rate, start);
    if (!reference->is_checked)
        sw_tracked_scan_fill_view(reference, &self->monitor.scratch);
    sw_tracked_scan_fill_view(tracked, &self->monitor.scratch);
}

/* Moves the scan to where it was found. If the path went wrong before it, the method's map is
 * spoilt, and is made again of the scans that are sound. */
static void recover(SwFrontEnd *self, SwTrackedScan *tracked, const SwFinding *finding)
{
    SwReferences *references = &self->monitor.references;
    SwTrackedScan *reference = references->scans[finding->last_sound];
    gboolean is_spoilt = finding->last_sound + 1 < references->count || !reference->is_checked;
    references->count = finding->last_sound + 1;
    if (is_spoilt)
        self->locator.method->forget(self->locator.state);
    correct_since(self, reference, tracked, finding->odometry_from_view);
    give_up_since(self, reference->scan.index);
    for (guint i = 0; is_spoilt && i < references->count; i++)
        self->locator.method->seed(self->locator.state, references->scans[i]);
    self->locator.method->seed(self->locator.state, tracked);
    tracked->sweep.health = SW_HEALTH_RECOVERED;
    tracked->covariance = (SwMat6){0};
    self->locator.motion.last =
        sw_knot_at(sw_tracked_scan_middle(reference), sw_tracked_scan_middle(tracked),
                   self->locator.motion.last.time);
}

static void note_loss(SwFrontEnd *self, SwTrackedScan *tracked, const SwFinding *finding)
{
    const SwReferences *references = &self->monitor.references;
    if (self->last_sound == G_MAXINT64 && references->count > 0) {
        /* A run between two losses that is shorter than the baseline has never had its speed
         * checked. */
        gboolean is_brief = references->scans[0]->is_adrift && !tracked->follows_gap;
        self->last_sound =
            references->scans[is_brief ? 0 : finding->last_sound]->scan.index - is_brief;
    }
    gboolean can_begin_run = self->locator.method->is_fixed
                                 ? tracked->sweep.health != SW_HEALTH_LOST
                                 : tracked->scan.time >= self->run_time + SHORTEST_RUN;
    if (!self->first_lost && can_begin_run)
        self->first_lost = tracked;
}

/* The step of one scan. */
static void track(SwFrontEnd *self, SwTrackedScan *tracked)
{
    const SwMethodClass *method = self->locator.method;
    gboolean is_known = self->n_known > 0;
    tracked->follows_gap =
        sw_motion_model_predict(&self->locator.motion, &tracked->scan).follows_gap;
    if (!is_known)
        sw_locator_locate(&self->locator, tracked);

    gboolean is_usable = sw_prepared_scan_is_usable(&tracked->scan);
    SwFinding finding = {tracked->sweep.health};
    if (is_usable && self->locator.parameters->checks_steps)
        finding = sw_monitor_check(&self->monitor, tracked, !method->is_fixed);
    if (is_usable && finding.health == SW_HEALTH_LOST)
        note_loss(self, tracked, &finding);
    tracked->sweep.health = MAX(tracked->sweep.health, finding.health);

    gboolean is_placed = is_usable && finding.health != SW_HEALTH_LOST;
    if (finding.health == SW_HEALTH_RECOVERED)
        recover(self, tracked, &finding);
    else if (is_placed && !method->is_fixed)
        (is_known ? method->seed : method->accept)(self->locator.state, tracked);
    self->n_known = is_known && finding.health <= SW_HEALTH_WEAK ? self->n_known - 1 : 0;
    if (is_placed) {
        if (self->locator.parameters->checks_steps)
            sw_monitor_trust(&self->monitor, tracked);
        tracked->is_adrift = self->is_adrift;
        self->is_adrift = FALSE;
        self->first_lost = NULL;
        self->last_sound = G_MAXINT64;
    }
    sw_motion_model_advance(&self->locator.motion, &tracked->scan, sw_tracked_scan_pose(tracked),
                            is_placed);
}

/* The scans of a loss that has lasted wait again, to begin a run that hangs on nothing. */
static void end_run(SwFrontEnd *self)
{
    if (!self->locator.method->is_fixed)
        self->locator.method->forget(self->locator.state);
    while (g_queue_peek_head(&self->waiting) != self->first_lost)
        g_queue_push_head(&self->waiting, g_queue_pop_tail(&self->held));
    give_up_since(self, self->last_sound);
    self->is_adrift |= self->monitor.references.count > 0;
    self->monitor.references.count = 0;
    self->first_lost = NULL;
    self->is_running = FALSE;
}

static gboolean is_reference(const SwFrontEnd *self, const SwTrackedScan *tracked)
{
    for (guint i = 0; i < self->monitor.references.count; i++)
        if (self->monitor.references.scans[i] == tracked)
            return TRUE;
    return FALSE;
}

/* All from the oldest reference on may still turn out to be part of a wrong step. */
static void hand_on(SwFrontEnd *self, guint most_held)
{
    for (SwTrackedScan *oldest; (oldest = g_queue_peek_head(&self->held));) {
        if (oldest->is_in_window || oldest == self->first_lost ||
            (is_reference(self, oldest) && self->held.length <= most_held))
            break;
        sw_keyframer_add(self->keyframer, oldest);
        if (self->imu)
            sw_imu_feed_review(self->imu, oldest);
        g_queue_push_tail(&self->handed_on, g_queue_pop_head(&self->held));
    }
    for (guint left = self->handed_on.length; left > 0; left--) {
        SwTrackedScan *tracked = g_queue_pop_head(&self->handed_on);
        g_queue_push_tail(is_reference(self, tracked) ? &self->handed_on : &self->spare, tracked);
    }
}

static gboolean has_loss_lasted(const SwFrontEnd *self, const SwPreparedScan *scan)
{
    return scan->time >= self->first_lost->scan.time + PATIENCE &&
           scan->index >= self->first_lost->scan.index + PATIENCE_SCANS;
}

/* Until more scans are needed, or to the end. */
static void work_off(SwFrontEnd *self, gboolean is_ending)
{
    for (SwTrackedScan *next; (next = g_queue_peek_head(&self->waiting));) {
        gboolean can_begin =
            sw_prepared_scan_is_usable(&next->scan) || self->locator.method->is_fixed;
        if (!self->is_running && can_begin && !begin_run(self, is_ending))
            return;
        if (self->is_running)
            track(self, next);
        g_queue_push_tail(&self->held, g_queue_pop_head(&self->waiting));
        if (self->first_lost && has_loss_lasted(self, &next->scan))
            end_run(self);
        hand_on(self, MOST_HELD);
    }
}

/* One at a time, so that the result does not depend on where in a file the IMU's samples lie. */
static void admit(SwFrontEnd *self, gboolean is_ending)
{
    for (SwTrackedScan *next; (next = g_queue_peek_head(&self->arrived));) {
        if (self->imu && !is_ending && !sw_imu_feed_is_ready(self->imu, &next->scan))
            return;
        g_queue_push_tail(&self->waiting, g_queue_pop_head(&self->arrived));
        work_off(self, FALSE);
    }
}

void sw_front_end_add(SwFrontEnd *self, const SwPreparedScan *scan)
{
    SwTrackedScan *tracked = g_queue_pop_tail(&self->spare);
    if (!tracked)
        tracked = g_new0(SwTrackedScan, 1);
    sw_tracked_scan_reset(tracked, scan);
    if (self->imu)
        sw_imu_feed_add(self->imu, tracked);
    g_queue_push_tail(&self->arrived, tracked);
    admit(self, FALSE);
}

void sw_front_end_finish(SwFrontEnd *self)
{
    admit(self, TRUE);
    for (work_off(self, TRUE); self->first_lost; work_off(self, TRUE))
        end_run(self);
    if (!self->locator.method->is_fixed)
        self->locator.method->forget(self->locator.state);
    give_up_since(self, self->last_sound);
    hand_on(self, 0);
}

#include "odometry/start/initialisation.h"

#include "odometry/start/first-step.h"
#include "odometry/start/speed-vote.h"
#include "odometry/tracker/tracker.h"

#define STRIDE 4                  /* scans from one try to the next */
#define AMPLE_EVIDENCE 30         /* places, over the scans of a test */
#define FIRM_SUPPORT 25           /* points on surfaces, in the weakest direction */
#define STRAIGHT (10 * SW_DEGREE) /* the most that the scans of a vote may turn */
#define SAME_SPEED 0.2            /* as a share of it */

/* Earlier hypotheses are the likelier, and give way only to clearly more evidence. */
static gboolean outweighs(double evidence, double earlier)
{
    return evidence > 1.15 * earlier + 1;
}

static SwPose way_of(const SwTestRun *run, const SwHypothesis *hypothesis)
{
    return sw_pose_between(hypothesis->sweeps[0].knots[0],
                           hypothesis->sweeps[run->count - 1].knots[0]);
}

/* Whether the scans went on at the speed that was assumed of the first. */
static gboolean keeps_its_speed(const SwTestRun *run, const SwHypothesis *hypothesis)
{
    const SwSweep *last = &hypothesis->sweeps[run->count - 1];
    SwVec3 start = hypothesis->from.map_from_sensor.translation;
    SwVec3 expected =
        sw_knot_at(hypothesis->from, hypothesis->to, last->time).map_from_sensor.translation;
    return sw_vec3_distance(sw_sweep_pose_at(last, 0).translation, expected) <
           SAME_SPEED * sw_vec3_distance(start, expected);
}

/* Several scans make the first map, since the traces of one would pull the next back onto it. */
static SwHypothesis assume_speed(const SwHypothesis *base, SwVec3 along, double speed)
{
    SwHypothesis other = {.n_assumed = SW_UNSURE_SCANS};
    for (int i = 0; i < other.n_assumed; i++)
        other.sweeps[i] = sw_sweep_at_speed(&base->sweeps[i], along, speed, base->from.time);
    const SwSweep *last = &other.sweeps[other.n_assumed - 1];
    other.from = sw_sweep_knot_at(other.sweeps, base->from.time);
    other.to = sw_knot_at(other.from, sw_sweep_knot_at(last, last->time), base->to.time);
    return other;
}

/* Along what the scans held least. Later scans follow the assumed ones wherever those were put, so
 * their evidence speaks for a speed only if they go on at it. Evenly spaced posts fit several
 * speeds, so the votes count too. */
static void test_speeds(SwTestRun *run, const SwHypothesis *base, SwHypothesis *best)
{
    SwVec3 along = sw_mat3_eigen(base->weakness).vectors[2];
    double interval = base->to.time - base->from.time;
    SwVotedSpeeds voted = sw_vote_speeds(run->scans, base->sweeps, run->count, along, interval);
    for (const SwVotedSpeed *vote = voted.speeds; vote < voted.speeds + voted.count; vote++) {
        double speed = vote->speed / interval;
        SwHypothesis other = sw_hypothesis_test(run, assume_speed(base, along, speed));
        other.evidence *= vote->credit;
        if (keeps_its_speed(run, &other) && outweighs(other.evidence, best->evidence))
            *best = other;
    }
}

static SwHypothesis test_step(SwTestRun *run, double time, SwPose step)
{
    return sw_hypothesis_test(run, sw_hypothesis_from_step(run, (SwKnot){time, step}));
}

static SwHypothesis find_best(SwTestRun *run)
{
    const SwPreparedScan *first = &run->scans[0]->scan;
    int next = 1;
    while (next < run->count && !sw_prepared_scan_is_usable(&run->scans[next]->scan))
        next++;
    if (next == run->count)
        return test_step(run, sw_scan_middle(first) + 0.1, SW_POSE_IDENTITY);
    const SwPreparedScan *second = &run->scans[next]->scan;
    double time = sw_scan_middle(second);
    SwPose given[2];
    if (sw_scan_get_given_middle(first, &given[0]) && sw_scan_get_given_middle(second, &given[1]))
        return test_step(run, time, sw_pose_between(given[0], given[1]));

    SwFirstStep step = sw_find_first_step(run->scans[0], run->scans[next]);
    gboolean has_moved = sw_vec3_norm(step.best.map_from_sensor.translation) > first->voxel;
    gboolean is_firm = step.best.fit.support >= FIRM_SUPPORT;
    const SwHypothesis base =
        test_step(run, time, (is_firm ? step.best : step.turning).map_from_sensor);
    SwHypothesis best = base;
    if (has_moved && !is_firm) {
        SwHypothesis moving = test_step(run, time, step.best.map_from_sensor);
        best = outweighs(moving.evidence, base.evidence) ? moving : base;
    }

    /* Too few surfaces hold the way, or those that do may be traffic at our own speed. */
    gboolean is_sure = best.evidence >= AMPLE_EVIDENCE && keeps_its_speed(run, &best) &&
                       sw_vec3_norm(way_of(run, &best).translation) > 4 * first->voxel;
    if (!is_sure && run->locator.parameters->votes_for_speed && run->count > SW_UNSURE_SCANS &&
        sw_quat_angle(way_of(run, &base).rotation) < STRAIGHT)
        test_speeds(run, &base, &best);
    return best;
}

static void choose_scans(SwTestRun *run, GQueue *queue, int first, int end)
{
    run->count = end - first;
    for (int i = 0; i < run->count; i++)
        run->scans[i] = g_queue_peek_nth(queue, first + i);
}

static void try_next(SwInitialisation *self, SwTestRun *run, GQueue *queue)
{
    int first = self->next, end = MIN(first + SW_TESTED_SCANS, (int)queue->length);
    choose_scans(run, queue, first, end);
    g_assert(run->count > 0);
    self->next += STRIDE;
    if (!sw_prepared_scan_is_usable(&run->scans[0]->scan))
        return;
    SwHypothesis best = find_best(run);
    if (self->end > 0 && !outweighs(best.evidence, self->evidence))
        return;
    memcpy(self->sweeps, best.sweeps, sizeof self->sweeps);
    self->evidence = best.evidence;
    self->end = end;
}

static gboolean has_next(const SwInitialisation *self, const GQueue *queue)
{
    return (int)queue->length >= self->next + SW_TESTED_SCANS;
}

/* Given poses leave no doubt that another place could settle. */
static gboolean wants_another_try(const SwInitialisation *self,
                                  const SwTrackerParameters *parameters, GQueue *queue)
{
    const SwTrackedScan *first = g_queue_peek_head(queue), *last = g_queue_peek_tail(queue);
    return self->evidence < AMPLE_EVIDENCE &&
           self->next + SW_TESTED_SCANS <= SW_TEST_RUN_MAX_SCANS &&
           last->scan.time - first->scan.time <= parameters->start_patience &&
           !sw_scan_get_given_middle(&first->scan, &(SwPose){0});
}

int sw_initialise(SwInitialisation *self, const SwTrackerParameters *parameters, GQueue *queue,
                  gboolean is_ending)
{
    if (!has_next(self, queue) && !is_ending)
        return 0;
    SwTrackedScan *first = g_queue_peek_head(queue);
    if (self->next == 0)
        self->origin = sw_sweep_pose_at(&first->sweep, 0);
    SwTestRun run = {{&sw_default_method, sw_default_method.create(NULL, parameters), parameters}};
    while (self->end == 0 || (has_next(self, queue) && wants_another_try(self, parameters, queue)))
        try_next(self, &run, queue);
    int count = is_ending || !wants_another_try(self, parameters, queue) ? self->end : 0;
    choose_scans(&run, queue, 0, count);
    if (count > SW_UNSURE_SCANS && (parameters->tracks_back || count > SW_TESTED_SCANS))
        sw_track_back(&run, self->sweeps + MIN(count, SW_TESTED_SCANS) - SW_UNSURE_SCANS);
    else
        for (int i = 0; i < count; i++)
            run.scans[i]->sweep = self->sweeps[i];
    sw_default_method.destroy(run.locator.state);

    SwPose odometry_from_run =
        sw_pose_compose(self->origin, sw_pose_inverse(sw_sweep_pose_at(&first->sweep, 0)));
    for (int i = 0; i < count; i++)
        run.scans[i]->sweep = sw_sweep_move(&run.scans[i]->sweep, odometry_from_run);
    if (count > 0)
        *self = (SwInitialisation){0};
    return count;
}

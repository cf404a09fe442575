#include "odometry/start/hypothesis.h"

#include "odometry/tracker/tracker.h"
#include "registration/free-space.h"

#define REFUTED 0.25 /* a contradiction that not even a busy motorway gives */

SwHypothesis sw_hypothesis_from_step(const SwTestRun *run, SwKnot second)
{
    const SwPreparedScan *first = &run->scans[0]->scan;
    SwKnot from = {sw_scan_middle(first), SW_POSE_IDENTITY};
    return (SwHypothesis){
        from, second, 1, {sw_tracked_scan_guess_sweep(run->scans[0], from, second)}};
}

static void track(SwTestRun *run, SwHypothesis *hypothesis)
{
    SwLocator *locator = &run->locator;
    sw_locator_start(locator, &run->scans[0]->scan, hypothesis->from, hypothesis->to);
    for (int i = 0; i < run->count; i++) {
        SwTrackedScan *tracked = run->scans[i];
        if (i < hypothesis->n_assumed) {
            tracked->sweep = hypothesis->sweeps[i];
            tracked->covariance = (SwMat6){0};
            locator->method->seed(locator->state, tracked);
        } else if (sw_locator_locate(locator, tracked)) {
            SwHold hold =
                i < SW_UNSURE_SCANS ? (SwHold){0} : sw_tracker_measure_hold(locator->state);
            hypothesis->evidence += hold.places;
            hypothesis->weakness =
                sw_mat3_add(hypothesis->weakness, sw_mat3_outer(hold.across, hold.across));
            locator->method->accept(locator->state, tracked);
        }
        sw_motion_model_advance(&locator->motion, &tracked->scan, sw_tracked_scan_pose(tracked),
                                TRUE);
    }
    locator->method->forget(locator->state);
}

SwHypothesis sw_hypothesis_test(SwTestRun *run, SwHypothesis hypothesis)
{
    track(run, &hypothesis);
    for (int i = 0; i < run->count; i++)
        hypothesis.sweeps[i] = run->scans[i]->sweep;

    g_auto(SwCloud) scratch = {0};
    SwTrackedScan *first = run->scans[0], *last = run->scans[run->count - 1];
    sw_tracked_scan_fill_view(first, &scratch);
    sw_tracked_scan_fill_view(last, &scratch);
    SwPose step = sw_pose_between(sw_tracked_scan_pose(first), sw_tracked_scan_pose(last));
    SwAgreement agreement = sw_free_space_check(&first->view, &last->view, step);
    hypothesis.evidence =
        agreement.contradiction > REFUTED ? 0 : hypothesis.evidence + agreement.support;
    return hypothesis;
}

static SwSweep reverse_sweep(const SwSweep *sweep)
{
    SwSweep reversed = {sweep->index, -sweep->time,  sweep->health,
                        -sweep->end,  -sweep->begin, sweep->n_knots};
    for (int i = 0; i < sweep->n_knots; i++)
        reversed.knots[i] = sweep->knots[sweep->n_knots - 1 - i];
    return reversed;
}

static void reverse_time(SwTestRun *run, const SwImu *imu)
{
    const SwTestRun before = *run;
    for (int i = 0; i < run->count; i++) {
        SwTrackedScan *tracked = run->scans[i] = before.scans[run->count - 1 - i];
        sw_prepared_scan_reverse(&tracked->scan);
        tracked->imu = imu;
        tracked->sweep = reverse_sweep(&tracked->sweep);
    }
}

void sw_track_back(SwTestRun *run, const SwSweep last[SW_UNSURE_SCANS])
{
    const SwImu *imu = run->scans[0]->imu;
    SwImu reversed = imu ? *imu : (SwImu){0};
    reversed.is_reversed = TRUE;
    reverse_time(run, imu ? &reversed : NULL);
    SwHypothesis backward = {.n_assumed = SW_UNSURE_SCANS};
    for (int i = 0; i < SW_UNSURE_SCANS; i++)
        backward.sweeps[i] = reverse_sweep(&last[SW_UNSURE_SCANS - 1 - i]);
    backward.from = sw_sweep_knot_at(&backward.sweeps[0], sw_scan_middle(&run->scans[0]->scan));
    backward.to = sw_sweep_knot_at(&backward.sweeps[1], sw_scan_middle(&run->scans[1]->scan));
    track(run, &backward);
    reverse_time(run, imu);
}

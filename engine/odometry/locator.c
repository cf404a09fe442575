#include "odometry/locator.h"

/* The usual score. Across gaps it sinks slowly, lest a run of poor fits pass for normal. */
#define CONVINCING_SCORE 0.9
#define LEARNING_RATE 0.2
#define SINKING_RATE 0.05

/* Where a scan after a gap fits poorly, the last may be out of place too, and the guess with it. */
#define TROUBLE_WIDENING 3

void sw_locator_start(SwLocator *self, const SwPreparedScan *first, SwKnot from, SwKnot to)
{
    sw_motion_model_start(&self->motion, first, from, to);
    self->usual_score = 0;
}

static double weigh(const SwGuess *guess, const SwTrackedScan *tracked, SwEstimate estimate)
{
    return estimate.status == SW_SOLVE_FAILED
               ? 0
               : sw_guess_weigh(guess, sw_tracked_scan_pose(tracked), estimate.score);
}

/* Where the predictions are close, a somewhat poorer fit only means that the view has changed. */
static gboolean is_doubtful(const SwLocator *self, const SwPreparedScan *scan,
                            const SwPrediction *prediction, SwEstimate estimate)
{
    gboolean is_close =
        !prediction->follows_gap && sw_guess_reach(&prediction->guess, scan->scene_size) <
                                        self->parameters->least_scale * scan->voxel;
    return estimate.score <
           pow(self->parameters->doubtful_score, is_close ? 3 : 1) * self->usual_score;
}

/* Sets a doubtful estimate against those from other guesses, and leaves the best as the last. */
static SwEstimate try_other_guesses(SwLocator *self, SwTrackedScan *tracked,
                                    const SwPrediction *prediction, SwEstimate estimate)
{
    SwPrediction best = *prediction, other = *prediction;
    other.is_remote = TRUE;
    other.guess.metres *= prediction->follows_gap ? TROUBLE_WIDENING : 1;
    const SwGuess likely = other.guess;
    double bar = SW_CLEARLY_BETTER * weigh(&likely, tracked, estimate);

    SwPose poses[SW_MAX_ALTERNATIVES];
    int count =
        sw_motion_model_suggest(&self->motion, &tracked->scan, likely.map_from_sensor, poses);
    for (int i = 0; i < count; i++) {
        other.guess.map_from_sensor = poses[i];
        estimate = self->method->align(self->state, tracked, &other);
        double merit = weigh(&likely, tracked, estimate);
        if (merit <= bar)
            continue;
        if (merit > CONVINCING_SCORE * self->usual_score)
            return estimate;
        best = other;
        bar = SW_CLEARLY_BETTER * merit;
    }
    return self->method->align(self->state, tracked, &best);
}

gboolean sw_locator_locate(SwLocator *self, SwTrackedScan *tracked)
{
    const SwPreparedScan *scan = &tracked->scan;
    const SwPrediction prediction = sw_motion_model_predict(&self->motion, scan);
    gboolean is_usable = sw_prepared_scan_is_usable(scan);
    SwEstimate estimate = {SW_SOLVE_FAILED};
    tracked->covariance = (SwMat6){0};
    if (is_usable || self->method->is_fixed)
        estimate = self->method->align(self->state, tracked, &prediction);

    if (is_usable && !self->method->is_fixed && !estimate.is_inertial &&
        is_doubtful(self, scan, &prediction, estimate))
        estimate = try_other_guesses(self, tracked, &prediction, estimate);

    if (estimate.status == SW_SOLVE_FAILED) {
        if (!self->method->reckon || !self->method->reckon(self->state, tracked, &prediction))
            tracked->sweep = sw_prediction_sweep(&prediction, scan);
        tracked->sweep.health =
            is_usable || self->method->is_fixed ? SW_HEALTH_LOST : SW_HEALTH_WEAK;
        return FALSE;
    }
    tracked->sweep.health = estimate.is_weak ? SW_HEALTH_WEAK : SW_HEALTH_GOOD;
    gboolean sinks = prediction.follows_gap && estimate.score < self->usual_score;
    double rate = self->usual_score == 0 ? 1 : sinks ? SINKING_RATE : LEARNING_RATE;
    self->usual_score += rate * (estimate.score - self->usual_score);
    return TRUE;
}

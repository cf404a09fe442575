/* Predicts where the next scan will be, for every method: at the same speed, or by the step that
 * was given with the scans. */
#pragma once

#include "odometry/prepared-scan.h"
#include "registration/search.h"

#define SW_MOTION_RULES 2
#define SW_MAX_ALTERNATIVES (SW_MOTION_RULES + 6)

typedef struct {
    SwGuess guess;       /* for the middle of the scan */
    SwKnot before, last; /* the middles of the two scans before */
    double period;       /* seconds that a scan lasts if nothing cuts it short */
    gboolean follows_gap;
    gboolean is_given;  /* the shift is that of the given poses, which have lately done best */
    gboolean is_remote; /* a second try, which may be far off whatever `guess` claims */
} SwPrediction;

/* Zero-filled, it must be started before use. */
typedef struct {
    SwKnot before, last;
    double last_stamp, period;
    double metres[SW_MOTION_RULES], radians[SW_MOTION_RULES]; /* by which each has lately missed */
    gboolean has_given;
    SwPose given_from_last;
} SwMotionModel;

/* Gets ready for `first`, on the steady path through two knots. */
void sw_motion_model_start(SwMotionModel *model, const SwPreparedScan *first, SwKnot from,
                           SwKnot to);

/* By the rules that have lately done best, for the shift and for the turn. */
SwPrediction sw_motion_model_predict(const SwMotionModel *model, const SwPreparedScan *scan);

/* Other poses for the scan, the likeliest first. Returns how many. */
int sw_motion_model_suggest(const SwMotionModel *model, const SwPreparedScan *scan, SwPose guess,
                            SwPose alternatives[SW_MAX_ALTERNATIVES]);

/* Moves on past the scan. The rules are marked only against a pose that was `measured`. */
void sw_motion_model_advance(SwMotionModel *model, const SwPreparedScan *scan, SwPose middle,
                             gboolean measured);

/* The steady sweep from the last scan through the guess. */
SwSweep sw_prediction_sweep(const SwPrediction *prediction, const SwPreparedScan *scan);

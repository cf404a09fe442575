/* Follows the sensor from one scan to the next: predicts, solves, judges the result, and searches
 * when that is poor. */
#pragma once

#include "odometry/tracker/estimator.h"
#include "registration/search.h"

/* Zero-filled, it must be started before use. */
typedef struct {
    SwEstimator estimator;
    SwMotion motion; /* of the middles of the scans */
    SwGivenSteps given;
    SwSearch search;
    double usual_score;           /* 0 until known */
    double usual_surprise;        /* how far from their predicted place points have lately been */
    int steady_scans, lost_scans; /* in a row */
    gint64 first_index;
} SwFollower;

void sw_follower_clear(SwFollower *follower);

/* Gets ready for `first`, on the steady path through two poses. Nothing may be held. */
void sw_follower_start(SwFollower *follower, const SwPreparedScan *first, SwKnot from, SwKnot to);

/* Finds the motion and the health of the scan last pushed to the estimator. */
void sw_follower_follow(SwFollower *follower, SwHeldScan *held);

/* The score below which a scan is lost. */
double sw_follower_least_score(const SwFollower *follower);

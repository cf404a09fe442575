/* A hypothesis on how some scans began to move, tested by tracking all of them from it. */
#pragma once

#include "odometry/locator.h"

#define SW_TESTED_SCANS 8
#define SW_TEST_RUN_MAX_SCANS 40

/* The very first scans have too little to go by, and so make no evidence. */
#define SW_UNSURE_SCANS 3

/* Scans in a row, and the default tracker to follow them with. */
typedef struct {
    SwLocator locator;
    SwTrackedScan *scans[SW_TEST_RUN_MAX_SCANS];
    int count;
} SwTestRun;

typedef struct {
    SwKnot from, to; /* the steady motion of the first scan */
    int n_assumed;   /* scans whose sweeps are assumed, and make the first map */
    SwSweep sweeps[SW_TESTED_SCANS];

    /* From the test. The evidence is in places that held the scans in their weakest direction. */
    double evidence;
    SwMat3 weakness; /* the sum of d d' over those directions */
} SwHypothesis;

/* That the first scan is at the origin, and goes steadily to `second`. */
SwHypothesis sw_hypothesis_from_step(const SwTestRun *run, SwKnot second);

/* For at most SW_TESTED_SCANS. Tracks those that are not assumed, and leaves each with its sweep.
 */
SwHypothesis sw_hypothesis_test(SwTestRun *run, SwHypothesis hypothesis);

/* A wrong start mostly heals as the map grows. So the last scans are the surest, and this tracks
 * all others again from those, backwards. `last` holds their sweeps. */
void sw_track_back(SwTestRun *run, const SwSweep last[SW_UNSURE_SCANS]);

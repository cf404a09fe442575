/* A verdict on each scan, from how its fit compares with those before it. */
#pragma once

#include "odometry/published/solver.h"

/* How well a scan is held by the map. */
typedef struct {
    double share;   /* of its points that are inliers */
    double weakest; /* the part of that share which holds the weakest direction */
} SwGrip;

/* Zero-filled has seen nothing, and takes the first fit as the usual one. */
typedef struct {
    SwGrip recent, sound; /* over the last few scans, and over the last fifty or so */
    guint poor_scans;     /* in a row */
} SwJudge;

SwGrip sw_grip_of(SwFit fit);

/* Whether other guesses are worth trying. */
gboolean sw_judge_doubts(const SwJudge *judge, SwFit fit, gboolean after_gap);

/* Whether some direction has lost most of its hold. */
gboolean sw_judge_sees_slack(const SwJudge *judge, SwFit fit);

/* Good, weak or lost. Call it once for each scan. */
SwHealth sw_judge_rule(SwJudge *judge, SwFit fit);

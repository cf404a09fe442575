/* What carries the window on from scan to scan: an IMU if there is one, and otherwise the prior on
 * motion. It also follows for how long that has had to do without the scene's help. */
#pragma once

#include "odometry/motion-model.h"
#include "odometry/tracker/inertial.h"
#include "odometry/tracker/scan-factor.h"

/* A plain value, so that a scan can be tried on a copy. The first two are the caller's to set, and
 * outlive it; the rest starts zero-filled. */
typedef struct {
    const SwTrackerParameters *parameters;
    SwInertialStore *store;
    SwWindow window;
    SwInertial inertial;

    gboolean is_seeded; /* the window's last scan was not solved in it */
    int joined_scans;   /* in a row */
    double hold;        /* on the weakest direction lately, in points a second */
    double unheld;      /* seconds since a scan was held in every direction */
    SwVec3 velocity;    /* over the last moments before that */
} SwProcessModel;

/* How a scan came by its knots. */
typedef struct {
    gboolean is_joined; /* it begins where the last one ended, and shares that knot */
    SwImuUse use;
} SwCarry;

/* Goes on from the end of a sweep that was found by other means. */
void sw_process_model_seed(SwProcessModel *model, const SwTrackedScan *tracked);

/* Gives the factor's scan its knots, where it is expected. */
SwCarry sw_process_model_carry(SwProcessModel *model, SwScanFactor *factor,
                               const SwPrediction *prediction, gboolean may_use_imu);

/* Moves them, so that the scan's middle has this pose. */
void sw_process_model_steer(SwProcessModel *model, const SwScanFactor *factor, SwCarry carry,
                            SwKnot last, SwPose middle);

/* After the solve, with the middles of the last scan and of this one. Returns whether it is weak.
 */
gboolean sw_process_model_follow(SwProcessModel *model, SwCarry carry, const SwFit *fit,
                                 SwKnot last, SwKnot middle);

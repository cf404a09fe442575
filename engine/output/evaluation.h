/* How far an estimated path lies from the true one. */
#pragma once

#include "output/path.h"

#define SW_EVALUATION_STRETCHES 7

/* Lengths are in metres. A figure for which the route is too short is NAN. */
typedef struct {
    guint poses;     /* of the estimate, within the truth's span of time */
    double coverage; /* the share of that span which they cover */
    double length;   /* of the true route over them */

    double ate;                /* position RMSE after the best rigid fit */
    double height, horizontal; /* RMSE in z, and in x and y, with only the first pose fitted */

    /* Mean errors over stretches of 1/16 to 1/2 of the route, and at most of 100 to 800 m. */
    double drift, turn; /* metres and radians per metre */

    /* The same by the rules of KITTI's odometry benchmark: 100 to 800 m, from every tenth pose. */
    double kitti_drift, kitti_turn;

    struct {
        double length, rmse; /* of the position at the end, with the start fitted */
    } stretches[SW_EVALUATION_STRETCHES];
} SwEvaluation;

/* Both are arrays of SwStampedPose. The truth is interpolated at the estimate's times. FALSE if
 * fewer than three of those fall within it. */
gboolean sw_evaluate(const GArray *truth, const GArray *estimate, SwEvaluation *evaluation);

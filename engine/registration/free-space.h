/* The free-space check: at the right pose, neither of two views has surfaces where the other's rays
 * passed. Its figures are absolute, and owe nothing to how the pose was found. */
#pragma once

#include "registration/view.h"

typedef struct {
    /* Of the places whose surfaces face one way, the share that was seen through, for the way that
     * is worst. From 0 to 1. */
    double contradiction;

    /* In how many places coinciding surfaces face the way that has fewest. */
    double support;

    /* The share of all probes that lie on the other view's surfaces. */
    double coinciding;
    SwProbeSet coinciding_in_b;
} SwAgreement;

/* By which poses of one view are ranked. */
static inline double sw_agreement_merit(double coinciding, double contradiction)
{
    return coinciding * pow(1 - contradiction, 3);
}

SwAgreement sw_free_space_check(const SwView *a, const SwView *b, SwPose a_from_b);

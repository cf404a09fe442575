/* Guesses where the next scan will be, across a gap or without point times.
 *
 * Some recordings are spaced by time, some by distance, and some turn at random from scan to scan.
 * Three rules are therefore kept on trial: no motion, the same step, and the same speed. A step
 * that was given with the scans is a fourth. */
#pragma once

#include "registration/search.h"

#define SW_MOTION_RULES 4
#define SW_SHORTEST_STEP 1e-3 /* seconds; poses closer in time count as this far apart */

typedef struct {
    double time;
    SwPose map_from_sensor;
} SwKnot;

typedef struct {
    SwKnot before, last;
    double metres[SW_MOTION_RULES], radians[SW_MOTION_RULES];
    int n_rules; /* that apply to the next step */
    SwPose given_step;
} SwMotion;

/* The pose at any time on the steady path through two knots. */
SwPose sw_knot_interpolate(SwKnot from, SwKnot to, double time);

/* From two poses in a row. */
SwMotion sw_motion_start(SwKnot before, SwKnot last);

/* Offers a step from the last pose to the next. */
void sw_motion_give(SwMotion *motion, SwPose step);

/* By the rules that have lately done best, for the shift and for the turn. */
SwGuess sw_motion_guess(const SwMotion *motion, double time);

/* By one rule, from 0 to `n_rules` - 1. */
SwPose sw_motion_follow(const SwMotion *motion, int rule, double time);

/* Moves on to the next scan. The rules are marked only against a pose that was `measured`. */
void sw_motion_advance(SwMotion *motion, SwKnot next, gboolean measured);

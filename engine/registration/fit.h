/* Judges how well a matched scan lies on the map, and which directions the map holds. */
#pragma once

#include "registration/matches.h"

/* Counts are in points that lie exactly on a thin surface which faces the direction. */
typedef struct {
    double score;   /* the share of points that hold the two weaker directions */
    double held;    /* how many hold any direction */
    double support; /* how many hold the weakest */
    double edges;   /* how many intensity edges lie in place; the caller fills this in */
    SwVec3 weakest;

    /* The weakest of the directions across the sensor's axis, which are those that intensity edges
     * can hold.
     */
    double across_support;
    SwVec3 across;
} SwFit;

/* At `sweep`, allowing for points that are `kernel_scale` metres off. */
SwFit sw_fit_judge(const SwMatches *matches, const SwSweep *sweep, double kernel_scale);

/* Whether fewer than `points` hold the weakest direction, and far fewer than hold the others. */
gboolean sw_fit_leaves_free(const SwFit *fit, double points);

/* In how many places, each a cube of this edge, points hold a direction. The world holds it in
 * many, and a vehicle, however large it looms, in few. */
double sw_fit_count_places(const SwMatches *matches, const SwSweep *sweep, SwVec3 direction,
                           double edge);

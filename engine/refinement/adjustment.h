/* Bundle adjustment of some rigid bodies of points on the planes that they share.
 *
 * Each iteration lays a grid over the points, takes every flat cell for a plane, and makes one
 * Gauss-Newton step. It mends errors of centimetres, and is no search. */
#pragma once

#include "refinement/plane-factor.h"

typedef struct {
    double cell;     /* the grid's edge, to be set before it is run */
    GArray *poses;   /* a SwPose per body, near the origin. The first never moves */
    GArray *samples; /* SwSurfaceSample, body by body, each in its body's frame */
    GArray *ends;    /* per body, a guint: where its samples end */
    GArray *priors;  /* SwFactor, which hold what the surfaces leave free */

    double elevation;   /* by which the samples' beams are raised */
    double information; /* of that, once it has been adjusted */
} SwAdjustment;

SwAdjustment sw_adjustment_new(void);
void sw_adjustment_clear(SwAdjustment *adjustment);

/* Makes a body of the samples that have been appended since the last one. */
void sw_adjustment_add_body(SwAdjustment *adjustment, SwPose pose);

/* The same, for a body that lies at a measured pose from the one before. That `is_bent` if it
 * was measured with beams that have been corrected since. */
void sw_adjustment_add_next_body(SwAdjustment *adjustment, SwPose previous_from_body,
                                 const SwInformation *information, gboolean is_bent);

/* Moves the poses, and with `calibrates` the elevation too. FALSE if there is no solution; they are
 * then of no use. */
gboolean sw_adjustment_run(SwAdjustment *adjustment, gboolean calibrates);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwAdjustment, sw_adjustment_clear)

/* Stretches of the path that are adjusted each on its own, so that memory does not follow the map's
 * size. */
#pragma once

#include "refinement/adjustment.h"

/* A run is as many keyframes as follow each other by steps that are neither loose nor disabled. */
typedef struct {
    guint first, end; /* places in the runs' order */
} SwPlaces;

typedef struct {
    int *order;       /* the keyframes' ids, run by run */
    guint *place_of;  /* by id */
    SwPlaces *run_of; /* by id */
    guint count;
} SwRuns;

SwRuns sw_runs_new(const SwRefinementJob *job, const GArray *edges);
void sw_runs_clear(SwRuns *runs);

/* Cuts each run into equal pieces of at most `length` keyframes. A new array of SwPlaces. */
GArray *sw_runs_cut(const SwRuns *runs, guint length);

/* A piece with a `margin` of keyframes on either side, as far as its run goes. */
SwPlaces sw_runs_widen(const SwRuns *runs, SwPlaces piece, guint margin);

/* Makes a body of each keyframe, tied to the one before by the step as it was tracked. So what
 * comes of it owes nothing to any loop, nor to any earlier refinement. `corrections` is indexed by
 * id. */
gboolean sw_piece_load(const SwRefinementJob *job, const SwRuns *runs, SwPlaces piece,
                       const SwCorrection *corrections, SwAdjustment *adjustment, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwRuns, sw_runs_clear)

/* What every stage of refining works on, and how a stage spreads over threads. */
#pragma once

#include "loops/loop-finder.h"

/* Borrows all that it points to. */
typedef struct {
    const SwKeyframe *const *keyframes; /* by id */
    guint n_keyframes;
    int threads; /* 0 for one per processor */

    /* Gives a cloud as it is stored, on any thread. Its failure ends the job, and so can cancel it.
     */
    SwCloudLoader load;
    void (*progress)(double share, gpointer data); /* one call at a time; may be NULL */
    gpointer data;
} SwRefinementJob;

/* Where a stage begins and ends in the job's progress. */
typedef struct {
    double from, to;
} SwStage;

void sw_refinement_job_report(const SwRefinementJob *job, SwStage stage, double share);

typedef gboolean (*SwTaskFunc)(guint task, gpointer data, GError **error);

/* Runs tasks 0 to count - 1, each of which writes only its own result. None is begun after one has
 * failed. */
gboolean sw_refinement_job_run(const SwRefinementJob *job, SwStage stage, guint count,
                               SwTaskFunc run, gpointer data, GError **error);

/* The edge of the cells in which planes are sought, from the size of these keyframes' scenes. */
double sw_refinement_job_cell(const SwRefinementJob *job, const int *ids, guint count);

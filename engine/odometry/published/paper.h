/* What the five papers leave to the reader, done once: the prior on a scan's motion, the scales of
 * the kernel, and a verdict on the fit. docs/departures.md lists where each differs from its paper.
 */
#pragma once

#include "odometry/method.h"
#include "odometry/published/features.h"
#include "odometry/published/solver.h"

typedef struct SwPaper SwPaper;

/* One try at placing a scan. */
typedef struct {
    const SwPreparedScan *scan;
    SwPrior prior;
    double widest, finest; /* scales of the kernel */
    SwMotion motion;       /* the guess, to be replaced by the answer */
} SwAttempt;

typedef struct {
    gsize size; /* of the method's state, which begins with an SwPaper and starts zero-filled */

    /* May be called several times for a scan; the last call is the one that counts. */
    SwAlignment (*align)(SwPaper *paper, SwAttempt *attempt);

    /* Adds a scan to the map. `sweep` is NULL unless it has just been aligned, and may be refined.
     */
    void (*remember)(SwPaper *paper, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep);

    /* Frees the map, and leaves the state as at the start. */
    void (*forget)(SwPaper *paper);
} SwPaperClass;

struct SwPaper {
    const SwSettings *settings;
    SwSolver solver;
    SwExtractor extractor; /* the reader's */

    /* Private. */
    const SwPaperClass *class;
    SwMotion answer, last; /* for the scan last aligned, and for the last in the map */
    SwAlignment alignment;
    double last_end;                /* the time of that one's last point */
    double usual_share, usual_hold; /* of the inliers, and of those on the weakest direction */
};

gpointer sw_paper_new(const SwPaperClass *class, const SwSettings *settings);

/* For an SwMethodClass. */
void sw_paper_free(gpointer state);
SwEstimate sw_paper_align(gpointer state, SwTrackedScan *tracked, const SwPrediction *prediction);
void sw_paper_accept(gpointer state, SwTrackedScan *tracked);
void sw_paper_seed(gpointer state, SwTrackedScan *tracked);
void sw_paper_forget(gpointer state);

#define SW_PAPER_TRACKING                                                                          \
    .align = sw_paper_align, .accept = sw_paper_accept, .seed = sw_paper_seed,                     \
    .forget = sw_paper_forget

/* A prepare() that finds LOAM's edges and planes. */
gboolean sw_paper_find_shapes(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                              GError **error);

/* Runs the solver on the points that it has been given, and empties it. The scale of the attempt's
 * next search starts lower, since the answer is then near. */
SwAlignment sw_paper_search(SwPaper *paper, SwAttempt *attempt, SwFindFunc find,
                            gconstpointer data);

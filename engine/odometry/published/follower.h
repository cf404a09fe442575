/* What the papers leave to the reader, done once for all five: a guess for each scan, the start of
 * a recording, scans that cannot be used, and a verdict on each pose. On the tracker's thread. */
#pragma once

#include "odometry/method.h"
#include "odometry/published/features.h"
#include "odometry/published/judge.h"
#include "odometry/published/pace.h"

typedef struct SwFollower SwFollower;

/* One try at placing a scan. */
typedef struct {
    const SwPreparedScan *scan;
    SwPrior prior;
    double widest, finest; /* scales for an SwSearch */
    SwMotion motion;       /* the guess, to be replaced by the answer */
} SwAttempt;

typedef struct {
    gsize size; /* of the method's state, which begins with an SwFollower and starts zero-filled */

    /* May be called several times for a scan; the last call is the one that counts. */
    SwFit (*align)(SwFollower *method, SwAttempt *attempt);

    /* Adds a scan to the map, and may refine its sweep. */
    void (*remember)(SwFollower *method, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep);

    /* Frees the map, and leaves the state as at the start. */
    void (*forget)(SwFollower *method);
} SwFollowerClass;

struct SwFollower {
    const SwSettings *settings;
    SwSolver solver;
    SwExtractor extractor; /* the reader's */

    /* Private. */
    const SwFollowerClass *class;
    SwMonitor *monitor;
    SwPreparedScan first; /* held back until a second scan shows how it moved */
    gboolean holds_first;
    SwPace pace;
    SwJudge judge;
};

gpointer sw_follower_new(const SwFollowerClass *class, const SwSettings *settings,
                         SwMonitor *monitor);

/* For an SwMethodClass. */
void sw_follower_free(gpointer state);
void sw_follower_track(gpointer state, const SwPreparedScan *scan);
void sw_follower_finish(gpointer state);
void sw_follower_forget(gpointer state);

/* A prepare() that finds LOAM's edges and planes. */
gboolean sw_follower_find_shapes(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                                 GError **error);

/* Runs the solver on the points that it has been given, and empties it. The scale of the attempt's
 * next search starts lower, since the answer is then near. */
SwFit sw_follower_search(SwFollower *follower, SwAttempt *attempt, SwFindFunc find,
                         gconstpointer data);

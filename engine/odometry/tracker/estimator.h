/* The last few scans, solved together against the map. A scan enters the map only after it has left
 * here, so a pose that the next scan corrects never spoils it. */
#pragma once

#include "odometry/method.h"
#include "odometry/tracker/motion.h"
#include "odometry/tracker/window.h"
#include "registration/fit.h"

#define SW_MAX_HELD 5

/* With fewer points holding a direction, the sensor coasts along it. */
#define SW_MIN_SUPPORT 3

/* The default method's use of SwPreparedScan.features. */
enum {
    SW_FEATURE_PICKED,
    SW_FEATURE_INTENSITY_EDGES
};

typedef struct {
    SwPreparedScan scan;
    SwHealth health; /* the residuals of a lost scan are not used */
    int first_knot, n_knots;
    gboolean is_joined; /* its first knot is the last of the scan before */
    double begin;       /* of the first knot, in seconds after the stamp */
    SwMatches surfaces, edges;
    SwFit fit;         /* when it was the newest */
    SwPose matched_at; /* the last knot, when the residuals were made */
    guint matched_map; /* the map's version then */
} SwHeldScan;

/* Zero-filled, it must be restarted before use. */
typedef struct {
    SwSurfelMap surfaces, edges;
    guint version; /* of the maps */
    SwWindow window;
    SwHeldScan ring[SW_MAX_HELD];
    int first_held, n_held;
    SwVec3 weak_direction; /* that the surfaces hold poorly and paint helps with, or zero */
    SwVec3 free_direction; /* that the surfaces leave free, or zero */
    gboolean in_corridor;
    float noisy_lean;
} SwEstimator;

void sw_estimator_clear(SwEstimator *estimator);

void sw_estimator_forget_map(SwEstimator *estimator);

/* Forgets which directions were weak. A small scene is a corridor until its planes show otherwise.
 */
void sw_estimator_forget_directions(SwEstimator *estimator, SwVec3 likely_weakest);

void sw_estimator_insert(SwEstimator *estimator, const SwPreparedScan *scan, const SwSweep *sweep);

/* Takes a copy of a scan, as the newest. sw_estimator_lay() comes next. */
SwHeldScan *sw_estimator_push(SwEstimator *estimator, const SwPreparedScan *scan);

/* Gives the newest scan its knots. A scan with point times continues the path; a rigid one, which
 * must be the only one held, starts from `guess` and is drawn towards it. */
void sw_estimator_lay(SwEstimator *estimator, const SwGuess *guess);

/* Lays the newest scan's knots on the steady path through two poses. A knot that it shares with
 * the scan before stays, and stands in for `from`. */
void sw_estimator_steer(SwEstimator *estimator, SwKnot from, SwKnot to);

/* Solves, allowing for the newest scan's points being `kernel_scale` metres off, and judges that
 * scan. */
SwFit sw_estimator_refine(SwEstimator *estimator, double kernel_scale);

SwSweep sw_estimator_sweep(const SwEstimator *estimator, const SwHeldScan *held);

/* Whether the oldest scan should leave before another comes. */
gboolean sw_estimator_is_full(const SwEstimator *estimator);

/* Removes the oldest scan, which stays valid until the next push. */
const SwHeldScan *sw_estimator_pop(SwEstimator *estimator, SwSweep *sweep,
                                   SwStepCovariance *covariance);

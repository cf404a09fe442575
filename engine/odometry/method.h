/* What a tracking method provides. It lays a scan on its map, and the front end does the rest.
 * To add one, define its class in one file and give it a row in base/method-list.h. */
#pragma once

#include "base/settings.h"
#include "odometry/loop-recipe.h"
#include "odometry/motion-model.h"
#include "odometry/parameters.h"
#include "odometry/tracked-scan.h"

/* What a method makes of one scan. Zero-filled has failed. */
typedef struct {
    SwSolveStatus status;
    double score;         /* as in SwFit */
    gboolean is_weak;     /* the scene leaves some direction free */
    gboolean is_inertial; /* it follows from an IMU, and so owes nothing to the guess */
} SwEstimate;

/* All but prepare() run on the tracker's thread. A scan stays where it is while `is_in_window`. */
typedef struct {
    /* Both arguments outlive the method's state. */
    gpointer (*create)(const SwSettings *settings, const SwTrackerParameters *parameters);
    void (*destroy)(gpointer state);

    /* May be NULL. For a scan that has enough points; `scan` is not filtered by range. */
    gboolean (*prepare)(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error);

    /* Finds the scan's sweep. This binds the method to nothing: it may be asked again with another
     * prediction, or not hear of the scan again. */
    SwEstimate (*align)(gpointer state, SwTrackedScan *tracked, const SwPrediction *prediction);

    /* The last answer stands, and the scan is to enter the map. */
    void (*accept)(gpointer state, SwTrackedScan *tracked);

    /* Adds to the map a scan whose sweep was found by other means, and goes on from there. */
    void (*seed)(gpointer state, SwTrackedScan *tracked);

    /* Lets go of all scans and empties the map. */
    void (*forget)(gpointer state);

    /* May be NULL. Gives a sweep to a scan that cannot be aligned, if an IMU allows that. */
    gboolean (*reckon)(gpointer state, SwTrackedScan *tracked, const SwPrediction *prediction);

    /* Its poses stay as they are, whatever the check says. The last four are then never called. */
    gboolean is_fixed;

    double keyframe_spacing; /* metres, unless the settings give one; 0 follows the scene */
    SwLoopRecipe loops;
} SwMethodClass;

const SwMethodClass *sw_method_class(SwMethod method);

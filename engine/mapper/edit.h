/* What a person can ask of a project. Each edit is one step of undo. */
#pragma once

#include "project/edit-kind.h"
#include "project/map.h"

#include <gio/gio.h>

typedef enum {
    SW_BENDING_KEPT,
    SW_BENDING_ON,
    SW_BENDING_OFF,
} SwBending;

/* Only the fields that the kind names are read. */
typedef struct {
    SwEditKind kind;

    /* ACCEPT, REJECT, REMOVE: loops. DISABLE_STEP, ENABLE_STEP: the keyframes at which steps of the
     * odometry end. */
    const int *ids;
    guint n_ids;

    /* SET_CONTROL_POINTS: all of them. The map is fitted to those that are picked, now and whenever
     * it changes shape. With none picked, it stays where it is. USE_GNSS: the same, if
     * `sets_control_points`. */
    guint n_control_points;
    const SwControlPoint *control_points;
    SwBending bending;
    gboolean sets_control_points;

    /* USE_GNSS: the file or topic, and the antenna in the sensor's frame; each may be NULL. If it
     * `is_offer`, a recording without a receiver changes nothing, and is no failure. */
    const char *gnss_stream;
    const SwVec3 *antenna;
    gboolean is_offer;

    /* ADD: as sw_mapper_join() gave it. */
    SwEdge loop;

    /* LEVEL: three points on the ground in the world's frame, or NULL to have the ground found. */
    const SwVec3 *ground;

    /* SET_CRS, SET_CONTROL_POINTS, USE_GNSS: a code for sw_crs_new(), "" for none, or NULL to keep
     * it. Fixes with none take their UTM zone. */
    const char *crs;

    /* ALIGN_PROBLEMS, DISMISS_PROBLEMS: as sw_assess() gave them. Aligning adds the loops across
     * them that leave no doubt, and may add none. */
    const SwMapProblem *problems;
    guint n_problems;

    /* REFINE: 0 for one per processor. */
    int threads;

    /* ALIGN_PROBLEMS; FIND, which searches every keyframe for loops again; REFINE; and USE_GNSS.
     * The last three are refused while mapping. Each may be NULL. Cancelling, or closing the
     * mapper, drops what was found. */
    void (*progress)(double share, gpointer data);
    gpointer progress_data;
    GCancellable *cancellable;
} SwEdit;

/* What came of an edit. Zero-filled is empty. */
typedef struct {
    char *name;     /* of the edit that was made or undone; NULL if nothing changed */
    int first_loop; /* the loops that the edit added have consecutive ids from here */
    guint n_added;
    double moved;   /* the most by which a keyframe moved in the world, in metres */
    GStrv warnings; /* of loops that now contradict the rest, and of a map in separate parts */

    /* REFINE: the same twice if nothing changed, and NAN if the map has no flat surface. */
    SwThickness thickness;
} SwEditOutcome;

void sw_edit_outcome_clear(SwEditOutcome *outcome);

typedef enum {
    SW_JOIN_SEARCH, /* with no guess */
    SW_JOIN_REFINE, /* from the guess */
    SW_JOIN_SCORE,  /* the guess as it is */
} SwJoinMode;

/* Two keyframes to be registered, in either order. */
typedef struct {
    int first, second;
    SwJoinMode mode;
    SwPose first_from_second; /* the guess */
} SwJoin;

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwEditOutcome, sw_edit_outcome_clear)

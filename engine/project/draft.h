/* Changes to a project. Each runs from sw_draft_begin() to sw_draft_commit() and is stored whole or
 * not at all; until then, readers see the map as it was. One thread at a time. */
#pragma once

#include "input/warnings.h"
#include "loops/place.h"
#include "project/database.h"
#include "project/edit-kind.h"
#include "project/project.h"

/* Change the fields freely: the commit stores whatever differs from the project's map. */
typedef struct {
    GArray *poses;   /* a SwPose per keyframe, map_from_keyframe */
    GArray *edges;   /* SwEdge, in the order of a map's; add to them with sw_draft_add_edge() */
    GArray *grounds; /* a SwGround per keyframe; set them with sw_draft_add_place() */
    GArray
        *corrections; /* a SwCorrection per keyframe; set them with `thickness`, and log the edit */
    SwThickness thickness;
    SwPose world_from_map;
    char crs[64];           /* may be empty */
    GArray *control_points; /* SwControlPoint */
    SwGeoreference georeference;
    SwGnssFit *gnss;     /* set it with sw_draft_take_gnss_fit() */
    GArray *dismissals;  /* SwProblemKey; append to them or empty them, and log the edit */
    double progress;     /* as sw_project_get_progress() */
    GPtrArray *warnings; /* new SwWarning; those the project has are dropped */
    SwImuFinding imu;    /* set it with sw_draft_set_imu() */
} SwDraft;

typedef enum {
    SW_DRAFT_MAPPING, /* quick; a power cut may lose the last few, which resuming makes again */
    SW_DRAFT_DURABLE, /* on the disk when the commit returns */
} SwDraftKind;

SwDraft *sw_draft_begin(SwProject *project, SwDraftKind kind, GError **error);
gboolean sw_draft_commit(SwDraft *draft, GError **error);

/* Call it after every sw_draft_begin(). Drops the change unless it was committed. */
void sw_draft_end(SwDraft *draft);

/* Between changes: folds the log that SW_DRAFT_MAPPING keeps into the file, which can then be
 * copied on its own. Closing does the same. */
gboolean sw_project_settle(SwProject *project, GError **error);

/* Copies the keyframe, whose id is the next and whose predecessor is the latest of its recording.
 * sw_project_load_cloud() can give its cloud at once. */
gboolean sw_draft_add_keyframe(SwDraft *draft, const SwKeyframe *keyframe, SwPose map_from_keyframe,
                               GError **error);

/* For the keyframe that was just added. Without it, that has no ground and no descriptor. */
gboolean sw_draft_add_place(SwDraft *draft, const SwPlace *place, GError **error);

gboolean sw_draft_set_imu(SwDraft *draft, const SwImuFinding *imu, GError **error);

/* Stores a receiver's fixes, and makes them the georeference's track. */
gboolean sw_draft_add_track(SwDraft *draft, const SwGnssTrack *track, GError **error);

/* The georeference's. The caller frees it. */
SwGnssTrack *sw_draft_load_track(SwDraft *draft, GError **error);

/* `fit` may be NULL. */
void sw_draft_take_gnss_fit(SwDraft *draft, SwGnssFit *fit);

/* A SwPlumb per keyframe. The caller unrefs it. */
GArray *sw_draft_copy_plumbs(SwDraft *draft);

/* Returns the edge's id; a loop gets one that no other in the project or its log has. */
int sw_draft_add_edge(SwDraft *draft, SwEdge edge);

/* NULL if there is no such edge. */
SwEdge *sw_draft_find_edge(SwDraft *draft, int id);

/* FALSE if there is no such edge. */
gboolean sw_draft_remove_edge(SwDraft *draft, int id);

/* A map of the draft as it stands. The caller unrefs it. */
SwMap *sw_draft_get_map(SwDraft *draft);

/* Against the project's map. The placement is world_from_map, `crs`, the control points and the
 * georeference. */
gboolean sw_draft_has_changed_edges(SwDraft *draft);
gboolean sw_draft_has_changed_placement(SwDraft *draft);
gboolean sw_draft_has_changed_dismissals(SwDraft *draft);
gboolean sw_draft_has_changed_refinement(SwDraft *draft);

/* Whether any of those has changed. */
gboolean sw_draft_has_edit(SwDraft *draft);

/* Makes one undoable edit of what has so far been done to the edges, the placement, the
 * dismissals and the refinement. What could be redone is forgotten. Does nothing if nothing has
 * changed. */
gboolean sw_draft_log_edit(SwDraft *draft, SwEditKind kind, GError **error);

/* Change what an edit can, and leave the poses to the caller. Fail with
 * SW_ERROR_FAILED if there is no such edit. */
gboolean sw_draft_undo(SwDraft *draft, GError **error);
gboolean sw_draft_redo(SwDraft *draft, GError **error);

/* A checkpoint keeps the project's poses, and which loops contradict, as they were before this
 * draft. There is one at most. Restoring puts it into the draft and drops it, if there is one. */
gboolean sw_draft_save_checkpoint(SwDraft *draft, GError **error);
gboolean sw_draft_restore_checkpoint(SwDraft *draft, GError **error);
gboolean sw_draft_drop_checkpoint(SwDraft *draft, GError **error);

/* Whether it could be read back once stored. */
gboolean sw_control_point_is_storable(const SwControlPoint *point, guint n_keyframes);

/* Notes where the recording now is, for the next time that the project is opened. */
gboolean sw_draft_relocate_source(SwDraft *draft, const char *recording_path, const char *poses,
                                  GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwDraft, sw_draft_end)

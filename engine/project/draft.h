/* Changes to a project. Each runs from sw_draft_begin() to sw_draft_commit() and is stored whole or
 * not at all; until then, readers see the map as it was. One thread at a time. */
#pragma once

#include "project/project.h"

/* Change the fields freely: the commit stores whatever differs from the project's map. */
typedef struct {
    GArray *poses; /* a SwPose per keyframe, map_from_keyframe */
    GArray *edges; /* SwEdge by rising id; add to them with sw_draft_add_edge() */
    SwPose world_from_map;
    double progress;     /* as sw_project_get_progress() */
    GPtrArray *warnings; /* new ones, freed with g_free; those the project has are dropped */
} SwDraft;

typedef enum {
    SW_DRAFT_MAPPING, /* quick; a power cut may lose the last few, which a resumed run makes again
                       */
    SW_DRAFT_DURABLE, /* on the disk when the commit returns */
} SwDraftKind;

SwDraft *sw_draft_begin(SwProject *project, SwDraftKind kind, GError **error);
gboolean sw_draft_commit(SwDraft *draft, GError **error);

/* Call it after every sw_draft_begin(). Drops the change unless it was committed. */
void sw_draft_end(SwDraft *draft);

/* Between changes: folds the log that SW_DRAFT_MAPPING keeps into the file, which can then be
 * copied on its own. Closing does the same. */
gboolean sw_project_settle(SwProject *project, GError **error);

/* Copies the keyframe, whose id is the next. sw_project_load_cloud() can give its cloud at once. */
gboolean sw_draft_add_keyframe(SwDraft *draft, const SwKeyframe *keyframe, SwPose map_from_keyframe,
                               GError **error);

/* Gives the edge an id that no other has had, and returns that. */
int sw_draft_add_edge(SwDraft *draft, SwEdge edge);

/* NULL if there is no such edge. */
SwEdge *sw_draft_find_edge(SwDraft *draft, int id);

/* Makes one undoable edit of what has so far been done to the edges and to world_from_map, under a
 * name for the user. What could be redone is forgotten. Does nothing if nothing has changed. */
gboolean sw_draft_log_edit(SwDraft *draft, const char *name, GError **error);

/* Change the edges and world_from_map, and leave the poses to the caller. Fail with
 * SW_ERROR_FAILED if there is no such edit. */
gboolean sw_draft_undo(SwDraft *draft, GError **error);
gboolean sw_draft_redo(SwDraft *draft, GError **error);

/* Notes where the recording now is, for the next time that the project is opened. */
gboolean sw_draft_relocate_source(SwDraft *draft, const char *recording_path, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwDraft, sw_draft_end)

/* What the files of this folder share. */
#pragma once

#include "project/claim.h"
#include "project/cloud-codec.h"
#include "project/database.h"
#include "project/draft.h"

#define SW_PROJECT_APPLICATION_ID 0x53575645 /* "SWVE" */
#define SW_PROJECT_VERSION 2

struct SwProject {
    /* The writer's. The draft equals the map between changes, and comes first so that a pointer to
     * it also points to the project. */
    SwDraft draft;
    GArray *keyframes; /* SwMapKeyframe, with the poses left to the draft */
    int next_loop_id, first_draft_loop_id;
    char *undo_name, *redo_name;
    int version; /* of the file, which its first change brings up to date */
    gboolean drafting, logging;
    SwCloudPacker *packer;
    SwClaim *claim;

    /* Fixed while the project is open. */
    char *path, *absolute_path;
    SwAccess access;
    SwDatabase *database;
    SwProjectSource source;
    gboolean steps_were_checked;
    GStringChunk *strings;     /* holds the source's */
    GPtrArray *keyframe_owner; /* shared with every map, which keeps its keyframes alive by it */

    /* What readers see. The mutex is never held while waiting for the disk. */
    GMutex mutex;
    SwMap *map;
    double progress;
    GPtrArray *warnings; /* SwWarning */
};

static inline SwProject *sw_draft_get_project(SwDraft *draft)
{
    return (SwProject *)draft;
}

/* map.c */

/* Rises along a map's edges. */
static inline gint64 sw_edge_rank(int id)
{
    return id < 0 ? -(gint64)id : (gint64)G_MAXINT + 1 + id;
}

/* The index of the first edge that does not come before `id`. */
guint sw_edges_locate(const SwEdge *edges, guint count, int id);

/* draft.c */

/* Shows a map of the draft to readers, and takes it. */
void sw_project_publish(SwProject *project, SwMap *map);

/* Calls `visit` for each edge in which the draft differs from the map. `before` is NULL for one
 * that was added, and `after` for one that was removed. */
typedef gboolean (*SwEdgeChangeFunc)(const SwEdge *before, const SwEdge *after, gpointer data,
                                     GError **error);
gboolean sw_project_compare_edges(const SwProject *project, SwEdgeChangeFunc visit, gpointer data,
                                  GError **error);

/* schema.c. Each runs within its caller's transaction. */

gboolean sw_schema_create(SwDatabase *database, GError **error);

/* Lets a file of format `version` be read as one of the present format, without writing to it. */
gboolean sw_schema_overlay(SwDatabase *database, int version, GError **error);

/* Brings the file to the present format, in place of any overlay. */
gboolean sw_schema_upgrade(SwDatabase *database, int version, GError **error);

/* tables.c */

#define SW_EDGE_COLUMNS                                                                            \
    "id, kind, from_keyframe, to_keyframe, pose, information, origin, state, decided_by, "         \
    "overlap, residual, strength, shift, doubt, contradicts"
#define SW_EDGE_PLACES "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?"

/* The draft's latest keyframe of a recording, or SW_NO_KEYFRAME. */
int sw_tables_find_latest(const SwProject *project, int recording);

/* Fills the draft. */
gboolean sw_tables_load(SwProject *project, GError **error);

gboolean sw_tables_insert_keyframe(SwProject *project, const SwMapKeyframe *entry,
                                   const SwPackedCloud *cloud, GError **error);

/* Runs `sql` with the edge bound to its SW_EDGE_PLACES. */
gboolean sw_tables_write_edge(SwDatabase *database, const char *sql, const SwEdge *edge,
                              GError **error);

/* From SW_EDGE_COLUMNS. */
SwEdge sw_tables_read_edge(SwRow *row, guint n_keyframes);

/* source.c */

gboolean sw_source_insert(SwDatabase *database, const char *project_path,
                          const SwProjectSource *source, GError **error);
gboolean sw_source_load(SwProject *project, GError **error);

/* imu-record.c */

/* Into the draft, once the source is loaded. */
gboolean sw_imu_record_load(SwProject *project, GError **error);

/* placement.c: world_from_map, the coordinate system, the control points and the georeference */

/* In place of an edit's id and side, for the placement that is in force. */
#define SW_PLACEMENT_NOW 0, TRUE

gboolean sw_placement_store(SwDatabase *database, gint64 edit, gboolean is_after, const SwMap *map,
                            GError **error);

/* Into the draft. */
gboolean sw_placement_load(SwProject *project, gint64 edit, gboolean is_after, GError **error);

/* fixes.c */

/* In place of the one that is stored. `fit` may be NULL. */
gboolean sw_gnss_fit_store(SwDatabase *database, const SwGnssFit *fit, GError **error);

/* Into the draft. */
gboolean sw_gnss_fit_load(SwProject *project, GError **error);

/* dismissals.c */

/* Stores those that the draft has beyond the map's, as made by this edit. */
gboolean sw_dismissals_store(SwProject *project, gint64 edit, GError **error);

/* Those in force, into the draft. */
gboolean sw_dismissals_load(SwProject *project, GError **error);

/* refinements.c */

/* Stores the draft's, as made by this edit. */
gboolean sw_refinement_store(SwProject *project, gint64 edit, GError **error);

/* The one in force, into the draft. */
gboolean sw_refinement_load(SwProject *project, GError **error);

/* warning-log.c */

gboolean sw_warnings_load(SwProject *project, GError **error);

/* Leaves in the draft only those that are stored. */
gboolean sw_warnings_store(SwProject *project, GError **error);

/* edit-log.c */

gboolean sw_edit_log_load_names(SwProject *project, GError **error);

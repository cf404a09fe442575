#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

void sw_project_publish(SwProject *project, SwMap *map)
{
    G_GNUC_UNUSED g_autoptr(SwMap) old = project->map;
    g_mutex_lock(&project->mutex);
    project->map = map;
    project->progress = project->draft.progress;
    while (project->draft.warnings->len > 0)
        g_ptr_array_add(project->warnings, g_ptr_array_steal_index(project->draft.warnings, 0));
    g_mutex_unlock(&project->mutex);
}

static gboolean choose_safety(SwProject *project, SwDraftKind kind, GError **error)
{
    gboolean durable = kind == SW_DRAFT_DURABLE;
    if (!durable && !project->logging) {
        if (!sw_database_set_logging(project->database, TRUE, error))
            return FALSE;
        project->logging = TRUE;
    }
    /* EXTRA also syncs the removal of a rollback journal, which is what commits there. */
    return sw_database_run(project->database,
                           durable ? "PRAGMA synchronous = EXTRA" : "PRAGMA synchronous = NORMAL",
                           NULL, error);
}

gboolean sw_project_settle(SwProject *project, GError **error)
{
    project->logging = FALSE;
    return sw_database_set_logging(project->database, FALSE, error);
}

SwDraft *sw_draft_begin(SwProject *project, SwDraftKind kind, GError **error)
{
    g_assert(!project->drafting);
    if (!sw_project_check_writable(project, error) || !choose_safety(project, kind, error) ||
        !sw_database_begin(project->database, error))
        return NULL;
    project->drafting = TRUE;
    project->first_draft_loop_id = project->next_loop_id;
    if (!sw_schema_upgrade(project->database, project->version, error)) {
        sw_draft_end(&project->draft);
        return NULL;
    }
    return &project->draft;
}

void sw_draft_end(SwDraft *draft)
{
    SwProject *project = sw_draft_get_project(draft);
    if (!project || !project->drafting)
        return;
    project->drafting = FALSE;
    sw_database_roll_back(project->database);

    const SwMap *map = project->map;
    g_array_set_size(project->keyframes, map->n_keyframes);
    g_ptr_array_set_size(project->keyframe_owner, (int)map->n_keyframes);
    g_array_set_size(draft->grounds, map->n_keyframes);
    g_array_set_size(draft->poses, map->n_keyframes);
    for (guint i = 0; i < map->n_keyframes; i++)
        g_array_index(draft->poses, SwPose, i) = map->keyframes[i].map_from_keyframe;
    g_array_set_size(draft->edges, 0);
    g_array_append_vals(draft->edges, map->edges, map->n_edges);
    g_array_set_size(draft->corrections, map->n_keyframes);
    for (guint i = 0; i < map->n_keyframes; i++)
        g_array_index(draft->corrections, SwCorrection, i) = map->keyframes[i].correction;
    draft->thickness = map->thickness;
    draft->world_from_map = map->world_from_map;
    g_strlcpy(draft->crs, map->crs ? map->crs : "", sizeof draft->crs);
    g_array_set_size(draft->control_points, 0);
    g_array_append_vals(draft->control_points, map->control_points, map->n_control_points);
    draft->georeference = map->georeference;
    sw_draft_take_gnss_fit(draft, sw_gnss_fit_ref(map->gnss));
    g_array_set_size(draft->dismissals, 0);
    g_array_append_vals(draft->dismissals, map->dismissals, map->n_dismissals);
    project->next_loop_id = project->first_draft_loop_id;
    draft->progress = project->progress;
    draft->imu = map->imu;
    g_ptr_array_set_size(draft->warnings, 0);
    g_free(project->undo_name);
    g_free(project->redo_name);
    project->undo_name = g_strdup(map->undo_name);
    project->redo_name = g_strdup(map->redo_name);
}

gboolean sw_draft_add_keyframe(SwDraft *draft, const SwKeyframe *keyframe, SwPose map_from_keyframe,
                               GError **error)
{
    SwProject *project = sw_draft_get_project(draft);
    g_assert(keyframe->id == (int)project->keyframes->len && keyframe->sweeps->len > 0);
    g_assert(keyframe->predecessor == sw_tables_find_latest(project, keyframe->recording));
    if (keyframe->cloud->count > SW_PACKED_MAX_POINTS)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, project->path,
                       _("keyframe %d has more points than can be stored; choose a larger voxel"),
                       keyframe->id);
    SwKeyframe *copy = g_memdup2(keyframe, sizeof *keyframe);
    copy->sweeps = g_array_copy(keyframe->sweeps);
    copy->cloud = NULL;

    const SwCloud *cloud = keyframe->cloud;
    SwPackedCloud packed = sw_cloud_pack(project->packer, cloud, keyframe->voxel);
    SwMapKeyframe entry = {copy, map_from_keyframe, cloud->count, packed.low, packed.high};

    g_ptr_array_add(project->keyframe_owner, copy);
    g_array_append_val(project->keyframes, entry);
    g_array_append_val(draft->poses, map_from_keyframe);
    g_array_set_size(draft->grounds, draft->poses->len);
    g_array_set_size(draft->corrections, draft->poses->len);
    return sw_tables_insert_keyframe(project, &entry, &packed, error);
}

gboolean sw_draft_add_place(SwDraft *draft, const SwPlace *place, GError **error)
{
    guint id = draft->grounds->len - 1;
    g_array_index(draft->grounds, SwGround, id) = place->ground;
    gsize size = 0;
    gconstpointer bytes = place->descriptor ? g_bytes_get_data(place->descriptor, &size) : NULL;
    return sw_database_run(sw_draft_get_project(draft)->database,
                           "INSERT INTO places VALUES (?, ?, ?)",
                           SW_VALUES(SW_INTEGER(id), SW_DOUBLES(&place->ground, 1),
                                     SW_BYTES(bytes ? bytes : "", size)),
                           error);
}

GArray *sw_draft_copy_plumbs(SwDraft *draft)
{
    const GArray *keyframes = sw_draft_get_project(draft)->keyframes;
    GArray *plumbs = g_array_sized_new(FALSE, FALSE, sizeof(SwPlumb), keyframes->len);
    for (guint id = 0; id < keyframes->len; id++)
        g_array_append_vals(plumbs, &g_array_index(keyframes, SwMapKeyframe, id).keyframe->plumb,
                            1);
    return plumbs;
}

int sw_draft_add_edge(SwDraft *draft, SwEdge edge)
{
    edge.id = edge.kind == SW_EDGE_LOOP ? sw_draft_get_project(draft)->next_loop_id++ : -edge.to;
    g_assert(!sw_draft_find_edge(draft, edge.id));
    guint at = sw_edges_locate((const SwEdge *)draft->edges->data, draft->edges->len, edge.id);
    g_array_insert_val(draft->edges, at, edge);
    return edge.id;
}

SwEdge *sw_draft_find_edge(SwDraft *draft, int id)
{
    SwEdge *edges = (SwEdge *)draft->edges->data;
    guint at = sw_edges_locate(edges, draft->edges->len, id);
    return at < draft->edges->len && edges[at].id == id ? &edges[at] : NULL;
}

gboolean sw_draft_remove_edge(SwDraft *draft, int id)
{
    const SwEdge *edge = sw_draft_find_edge(draft, id);
    if (edge)
        g_array_remove_index(draft->edges, edge - (const SwEdge *)draft->edges->data);
    return edge != NULL;
}

/* The map's edges are copies of the draft's, byte for byte, so the padding agrees as well. */
static gboolean same_bytes(gconstpointer a, gconstpointer b, gsize size)
{
    return memcmp(a, b, size) == 0;
}

gboolean sw_project_compare_edges(const SwProject *project, SwEdgeChangeFunc visit, gpointer data,
                                  GError **error)
{
    const SwMap *map = project->map;
    const GArray *edges = project->draft.edges;
    guint old = 0;
    guint fresh = 0;
    while (old < map->n_edges || fresh < edges->len) {
        const SwEdge *before = old < map->n_edges ? &map->edges[old] : NULL;
        const SwEdge *after = fresh < edges->len ? &g_array_index(edges, SwEdge, fresh) : NULL;
        if (before && after && sw_edge_rank(before->id) < sw_edge_rank(after->id))
            after = NULL;
        else if (before && after && after->id != before->id)
            before = NULL;
        old += before != NULL;
        fresh += after != NULL;
        if (!(before && after && same_bytes(before, after, sizeof *before)) &&
            !visit(before, after, data, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean stop_at_change(const SwEdge *before, const SwEdge *after, gpointer data,
                               GError **error)
{
    return FALSE;
}

gboolean sw_draft_has_changed_edges(SwDraft *draft)
{
    return !sw_project_compare_edges(sw_draft_get_project(draft), stop_at_change, NULL, NULL);
}

static gboolean store_edge(const SwEdge *before, const SwEdge *after, gpointer database,
                           GError **error)
{
    if (after)
        return sw_tables_write_edge(
            database, "INSERT OR REPLACE INTO edges VALUES (" SW_EDGE_PLACES ")", after, error);
    g_assert(before);
    return sw_database_run(database, "DELETE FROM edges WHERE id = ?",
                           SW_VALUES(SW_INTEGER(before->id)), error);
}

static gboolean store_poses(SwProject *project, GError **error)
{
    const SwMap *map = project->map;
    const SwDraft *draft = &project->draft;
    for (guint id = 0; id < draft->poses->len; id++) {
        const SwPose *pose = &g_array_index(draft->poses, SwPose, id);
        if (id < map->n_keyframes && sw_poses_equal(*pose, map->keyframes[id].map_from_keyframe))
            continue;
        if (!sw_database_run(project->database, "INSERT OR REPLACE INTO poses VALUES (?, ?)",
                             SW_VALUES(SW_INTEGER(id), SW_DOUBLES(pose, 1)), error))
            return FALSE;
    }
    return TRUE;
}

static gboolean store_progress(SwProject *project, GError **error)
{
    return project->draft.progress == project->progress ||
           sw_database_run(
               project->database, "UPDATE recordings SET progress = ? WHERE id = ?",
               SW_VALUES(SW_NUMBER(project->draft.progress), SW_INTEGER(project->source.id)),
               error);
}

gboolean sw_draft_commit(SwDraft *draft, GError **error)
{
    SwProject *project = sw_draft_get_project(draft);
    g_assert(project->drafting && draft->poses->len == project->keyframes->len);
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    if (sw_draft_has_changed_placement(draft) &&
        !sw_placement_store(project->database, SW_PLACEMENT_NOW, map, error))
        return FALSE;
    if (draft->gnss != project->map->gnss &&
        !sw_gnss_fit_store(project->database, draft->gnss, error))
        return FALSE;
    if (!store_poses(project, error) ||
        !sw_project_compare_edges(project, store_edge, project->database, error) ||
        !sw_warnings_store(project, error) || !store_progress(project, error) ||
        !sw_database_commit(project->database, error))
        return FALSE;
    project->drafting = FALSE;
    project->version = SW_PROJECT_VERSION;
    sw_project_publish(project, g_steal_pointer(&map));
    return TRUE;
}

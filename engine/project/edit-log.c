/* An edit holds each edge that it touched, as it was before and as it was after, so undo and redo
 * are one operation and know nothing of what the edit meant. Undone edits follow all others. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

#define LAST_DONE "(SELECT max(id) FROM edits WHERE NOT undone)"
#define FIRST_UNDONE "(SELECT min(id) FROM edits WHERE undone)"

static void read_name(SwRow *row, gpointer data)
{
    char **name = data;
    g_free(*name);
    *name = g_utf8_make_valid(sw_row_text(row), -1);
}

gboolean sw_edit_log_load_names(SwProject *project, GError **error)
{
    g_clear_pointer(&project->undo_name, g_free);
    g_clear_pointer(&project->redo_name, g_free);
    return sw_database_query(project->database, "edits",
                             "SELECT name FROM edits WHERE id = " LAST_DONE, NULL, read_name,
                             &project->undo_name, error) &&
           sw_database_query(project->database, "edits",
                             "SELECT name FROM edits WHERE id = " FIRST_UNDONE, NULL, read_name,
                             &project->redo_name, error);
}

static gboolean stop_at_change(SwProject *project, const SwEdge *before, const SwEdge *after,
                               GError **error)
{
    return FALSE;
}

static gboolean log_edge(SwProject *project, const SwEdge *before, const SwEdge *after,
                         GError **error)
{
    static const char log_before[] =
        "INSERT INTO edit_edges VALUES (" LAST_DONE ", 0, " SW_EDGE_PLACES ")";
    static const char log_after[] =
        "INSERT INTO edit_edges VALUES (" LAST_DONE ", 1, " SW_EDGE_PLACES ")";
    return (!before || sw_tables_write_edge(project->database, log_before, before, error)) &&
           (!after || sw_tables_write_edge(project->database, log_after, after, error));
}

gboolean sw_draft_log_edit(SwDraft *draft, const char *name, GError **error)
{
    SwProject *project = sw_draft_get_project(draft);
    SwDatabase *database = project->database;
    const SwPose *world_before = &project->map->world_from_map;
    if (sw_poses_equal(*world_before, draft->world_from_map) &&
        sw_project_compare_edges(project, stop_at_change, NULL))
        return TRUE;
    return sw_database_run(database, "DELETE FROM edit_edges WHERE edit >= " FIRST_UNDONE, NULL,
                           error) &&
           sw_database_run(database, "DELETE FROM edits WHERE undone", NULL, error) &&
           sw_database_run(database, "INSERT INTO edits VALUES (NULL, ?, 0, ?, ?)",
                           SW_VALUES(SW_TEXT(name), SW_DOUBLES(world_before, 1),
                                     SW_DOUBLES(&draft->world_from_map, 1)),
                           error) &&
           sw_project_compare_edges(project, log_edge, error) &&
           sw_edit_log_load_names(project, error);
}

static void restore_world(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    sw_row_poses(row, &draft->world_from_map, 1);
}

/* The rows of the side that is left come first, and remove their edges; the others put theirs. */
static void restore_edge(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    gboolean wanted = sw_row_integer(row, FALSE, TRUE);
    SwEdge edge = sw_tables_read_edge(row, draft->poses->len);
    guint at = sw_edges_locate((const SwEdge *)draft->edges->data, draft->edges->len, edge.id);
    if (sw_draft_find_edge(draft, edge.id))
        g_array_remove_index(draft->edges, at);
    if (wanted)
        g_array_insert_val(draft->edges, at, edge);
}

static gboolean restore(SwDraft *draft, gboolean after, GError **error)
{
    SwProject *project = sw_draft_get_project(draft);
    SwDatabase *database = project->database;
    gint64 edit;
    if (!sw_database_get(database, after ? "SELECT " FIRST_UNDONE : "SELECT " LAST_DONE, &edit,
                         error))
        return FALSE;
    if (edit == 0)
        return sw_fail(error, SW_ERROR_FAILED, project->path,
                       after ? _("there is nothing to redo") : _("there is nothing to undo"));

    const SwValue *values = SW_VALUES(SW_INTEGER(after), SW_INTEGER(edit));
    return sw_database_query(database, "edits",
                             "SELECT iif(?, world_after, world_before) FROM edits WHERE id = ?",
                             values, restore_world, draft, error) &&
           sw_database_query(database, "edit_edges",
                             "SELECT is_after = ?, " SW_EDGE_COLUMNS
                             " FROM edit_edges WHERE edit = ? ORDER BY 1",
                             values, restore_edge, draft, error) &&
           sw_database_run(database, "UPDATE edits SET undone = NOT ? WHERE id = ?", values,
                           error) &&
           sw_edit_log_load_names(project, error);
}

gboolean sw_draft_undo(SwDraft *draft, GError **error)
{
    return restore(draft, FALSE, error);
}

gboolean sw_draft_redo(SwDraft *draft, GError **error)
{
    return restore(draft, TRUE, error);
}

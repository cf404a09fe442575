/* An edit holds each edge that it touched, and the placement if it touched that, as it was before
 * and as it was after, so undo and redo are one operation and know nothing of what the edit meant.
 * Undone edits follow all others. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

#define LAST_DONE "(SELECT max(id) FROM edits WHERE NOT undone)"
#define FIRST_UNDONE "(SELECT min(id) FROM edits WHERE undone)"

static void read_name(SwRow *row, gpointer data)
{
    char **name = data;
    SwEditKind kind = sw_row_integer(row, 0, SW_EDIT_UNDO - 1);
    guint count = sw_row_integer(row, 0, G_MAXINT);
    int subject = sw_row_integer(row, 0, G_MAXINT);
    g_free(*name);
    *name = sw_edit_name(kind, count, subject);
}

gboolean sw_edit_log_load_names(SwProject *project, GError **error)
{
    g_clear_pointer(&project->undo_name, g_free);
    g_clear_pointer(&project->redo_name, g_free);
    return sw_database_query(project->database, "edits",
                             "SELECT kind, count, subject FROM edits WHERE id = " LAST_DONE, NULL,
                             read_name, &project->undo_name, error) &&
           sw_database_query(project->database, "edits",
                             "SELECT kind, count, subject FROM edits WHERE id = " FIRST_UNDONE,
                             NULL, read_name, &project->redo_name, error);
}

static gboolean forget_undone(SwDatabase *database, GError **error)
{
    static const char *const statements[] = {
        "DELETE FROM edit_edges WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM placements WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM control_points WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM georeferences WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM dismissals WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM refinements WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM corrections WHERE edit >= " FIRST_UNDONE,
        "DELETE FROM edits WHERE undone",
    };
    return sw_database_run_all(database, statements, G_N_ELEMENTS(statements), error);
}

/* The edit that is being written. */
typedef struct {
    SwDatabase *database;
    guint count;
    int subject;
} Entry;

static gboolean log_edge(const SwEdge *before, const SwEdge *after, gpointer data, GError **error)
{
    static const char log_before[] =
        "INSERT INTO edit_edges VALUES (" LAST_DONE ", 0, " SW_EDGE_PLACES ")";
    static const char log_after[] =
        "INSERT INTO edit_edges VALUES (" LAST_DONE ", 1, " SW_EDGE_PLACES ")";
    Entry *entry = data;
    if (entry->count++ == 0)
        entry->subject = abs((before ? before : after)->id);
    return (!before || sw_tables_write_edge(entry->database, log_before, before, error)) &&
           (!after || sw_tables_write_edge(entry->database, log_after, after, error));
}

static gboolean log_placement(SwProject *project, GError **error)
{
    g_autoptr(SwMap) after = sw_draft_get_map(&project->draft);
    gint64 edit;
    return sw_database_get(project->database, "SELECT " LAST_DONE, &edit, error) &&
           sw_placement_store(project->database, edit, FALSE, project->map, error) &&
           sw_placement_store(project->database, edit, TRUE, after, error);
}

static gboolean log_dismissals(SwProject *project, Entry *entry, GError **error)
{
    entry->count += abs((int)project->draft.dismissals->len - (int)project->map->n_dismissals);
    gint64 edit;
    return sw_database_get(project->database, "SELECT " LAST_DONE, &edit, error) &&
           sw_dismissals_store(project, edit, error);
}

static gboolean log_refinement(SwProject *project, GError **error)
{
    gint64 edit;
    return !sw_draft_has_changed_refinement(&project->draft) ||
           (sw_database_get(project->database, "SELECT " LAST_DONE, &edit, error) &&
            sw_refinement_store(project, edit, error));
}

gboolean sw_draft_has_edit(SwDraft *draft)
{
    return sw_draft_has_changed_edges(draft) || sw_draft_has_changed_placement(draft) ||
           sw_draft_has_changed_dismissals(draft) || sw_draft_has_changed_refinement(draft);
}

gboolean sw_draft_log_edit(SwDraft *draft, SwEditKind kind, GError **error)
{
    g_assert(kind < SW_EDIT_UNDO);
    SwProject *project = sw_draft_get_project(draft);
    Entry entry = {project->database};
    gboolean moves_world = sw_draft_has_changed_placement(draft);
    if (!sw_draft_has_edit(draft))
        return TRUE;
    return forget_undone(entry.database, error) &&
           sw_database_run(entry.database, "INSERT INTO edits VALUES (NULL, ?, 0, 0, ?, 0)",
                           SW_VALUES(SW_INTEGER(kind), SW_INTEGER(moves_world)), error) &&
           (!moves_world || log_placement(project, error)) &&
           sw_project_compare_edges(project, log_edge, &entry, error) &&
           log_dismissals(project, &entry, error) && log_refinement(project, error) &&
           sw_database_run(entry.database,
                           "UPDATE edits SET count = ?, subject = ? WHERE id = " LAST_DONE,
                           SW_VALUES(SW_INTEGER(entry.count), SW_INTEGER(entry.subject)), error) &&
           sw_edit_log_load_names(project, error);
}

static void read_flag(SwRow *row, gpointer flag)
{
    *(gboolean *)flag = sw_row_integer(row, FALSE, TRUE);
}

/* The rows of the side that is left come first, and remove their edges; the others put theirs. */
static void restore_edge(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    gboolean wanted = sw_row_integer(row, FALSE, TRUE);
    SwEdge edge = sw_tables_read_edge(row, draft->poses->len);
    guint at = sw_edges_locate((const SwEdge *)draft->edges->data, draft->edges->len, edge.id);
    sw_draft_remove_edge(draft, edge.id);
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
    gboolean moves_world = FALSE;
    return sw_database_query(database, "edits", "SELECT moves_world FROM edits WHERE id = ?2",
                             values, read_flag, &moves_world, error) &&
           (!moves_world || sw_placement_load(project, edit, after, error)) &&
           sw_database_query(database, "edit_edges",
                             "SELECT is_after = ?, " SW_EDGE_COLUMNS
                             " FROM edit_edges WHERE edit = ? ORDER BY 1",
                             values, restore_edge, draft, error) &&
           sw_database_run(database, "UPDATE edits SET undone = NOT ? WHERE id = ?", values,
                           error) &&
           sw_dismissals_load(project, error) && sw_refinement_load(project, error) &&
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

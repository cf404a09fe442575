/* A dismissal belongs to the edit that made it. It is in force while that edit is not undone, and
 * no later one has restored the problems. */
#include "project/project-private.h"

gboolean sw_draft_has_changed_dismissals(SwDraft *draft)
{
    return draft->dismissals->len != sw_draft_get_project(draft)->map->n_dismissals;
}

gboolean sw_dismissals_store(SwProject *project, gint64 edit, GError **error)
{
    const GArray *dismissals = project->draft.dismissals;
    for (guint i = project->map->n_dismissals; i < dismissals->len; i++) {
        const SwProblemKey *key = &g_array_index(dismissals, SwProblemKey, i);
        if (!sw_database_run(
                project->database, "INSERT INTO dismissals VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                SW_VALUES(SW_INTEGER(edit), SW_INTEGER(key->kind), SW_INTEGER(key->first_scan),
                          SW_INTEGER(key->last_scan), SW_INTEGER(key->is_break != FALSE),
                          SW_INTEGER(key->recording)),
                error))
            return FALSE;
    }
    return TRUE;
}

static void load_dismissal(SwRow *row, gpointer dismissals)
{
    SwProblemKey key;
    key.kind = sw_row_integer(row, 0, SW_PROBLEM_KIND_COUNT - 1);
    key.first_scan = sw_row_integer(row, 0, G_MAXUINT);
    key.last_scan = sw_row_integer(row, key.first_scan, G_MAXUINT);
    key.is_break = sw_row_integer(row, FALSE, TRUE);
    key.recording = sw_row_integer(row, SW_FIRST_RECORDING, G_MAXINT);
    g_array_append_val(dismissals, key);
}

gboolean sw_dismissals_load(SwProject *project, GError **error)
{
    return sw_database_query(
        project->database, "dismissals",
        "SELECT kind, first_scan, last_scan, is_break, recording FROM dismissals "
        "WHERE edit IN (SELECT id FROM edits WHERE NOT undone) "
        "AND edit > (SELECT ifnull(max(id), 0) FROM edits WHERE NOT undone AND kind = ?) "
        "ORDER BY id",
        SW_VALUES(SW_INTEGER(SW_EDIT_RESTORE_PROBLEMS)), load_dismissal,
        g_array_set_size(project->draft.dismissals, 0), error);
}

/* A refinement belongs to the edit that made it, which also holds the edges that it measured. The
 * latest that is not undone is in force. */
#include "project/project-private.h"

#define IN_FORCE                                                                                   \
    "(SELECT max(edit) FROM refinements WHERE edit IN (SELECT id FROM edits WHERE NOT undone))"

gboolean sw_draft_has_changed_refinement(SwDraft *draft)
{
    const SwMap *map = sw_draft_get_project(draft)->map;
    return draft->thickness.before != map->thickness.before ||
           draft->thickness.after != map->thickness.after;
}

gboolean sw_refinement_store(SwProject *project, gint64 edit, GError **error)
{
    const SwDraft *draft = &project->draft;
    for (guint i = 0; i < draft->corrections->len; i++) {
        const SwCorrection *correction = &g_array_index(draft->corrections, SwCorrection, i);
        const SwWobble *wobble = &correction->wobble;
        if (correction->is_made &&
            !sw_database_run(project->database, "INSERT INTO corrections VALUES (?, ?, ?, ?, ?)",
                             SW_VALUES(SW_INTEGER(edit), SW_INTEGER(i),
                                       SW_NUMBER(correction->elevation),
                                       SW_INTEGER(wobble->n_segments),
                                       SW_DOUBLES(wobble->tilts, G_N_ELEMENTS(wobble->tilts))),
                             error))
            return FALSE;
    }
    return sw_database_run(project->database, "INSERT INTO refinements VALUES (?, ?, ?)",
                           SW_VALUES(SW_INTEGER(edit), SW_NUMBER(draft->thickness.before),
                                     SW_NUMBER(draft->thickness.after)),
                           error);
}

static void load_thickness(SwRow *row, gpointer data)
{
    SwThickness *thickness = data;
    thickness->before = sw_row_number(row, 0, SW_MAX_LENGTH);
    thickness->after = sw_row_number(row, 0, SW_MAX_LENGTH);
}

static void load_correction(SwRow *row, gpointer data)
{
    GArray *corrections = data;
    guint id = sw_row_integer(row, 0, (gint64)corrections->len - 1);
    SwCorrection correction = {TRUE};
    correction.elevation = sw_row_number(row, -SW_MAX_LENGTH, SW_MAX_LENGTH);
    correction.wobble.n_segments = sw_row_integer(row, 0, SW_SWEEP_MAX_KNOTS - 1);
    sw_row_doubles(row, correction.wobble.tilts, sizeof correction.wobble.tilts, 4 * G_PI);
    if (id < corrections->len)
        g_array_index(corrections, SwCorrection, id) = correction;
}

gboolean sw_refinement_load(SwProject *project, GError **error)
{
    SwDraft *draft = &project->draft;
    draft->thickness = (SwThickness){0};
    g_array_set_size(g_array_set_size(draft->corrections, 0), draft->poses->len);
    return sw_database_query(
               project->database, "refinements",
               "SELECT thickness_before, thickness FROM refinements WHERE edit = " IN_FORCE, NULL,
               load_thickness, &draft->thickness, error) &&
           sw_database_query(project->database, "corrections",
                             "SELECT keyframe, elevation, segments, wobble FROM corrections WHERE "
                             "edit = " IN_FORCE,
                             NULL, load_correction, draft->corrections, error);
}

/* The rows of GNSS fixes: as they were read, for every placement that the log holds, and as they
 * lie against the map now. */
#include "project/project-private.h"

#define MAX_TIME 1e13

static void read_id(SwRow *row, gpointer id)
{
    *(int *)id = sw_row_integer(row, 1, G_MAXINT);
}

gboolean sw_draft_add_track(SwDraft *draft, const SwGnssTrack *track, GError **error)
{
    static const char *const forget_unused[] = {
        "DELETE FROM tracks WHERE id NOT IN (SELECT track FROM georeferences)",
        "DELETE FROM fixes WHERE track NOT IN (SELECT id FROM tracks)",
    };
    SwProject *project = sw_draft_get_project(draft);
    SwDatabase *database = project->database;
    int *id = &draft->georeference.track;
    if (!sw_database_run_all(database, forget_unused, G_N_ELEMENTS(forget_unused), error) ||
        !sw_database_query(database, "tracks",
                           "INSERT INTO tracks VALUES (NULL, ?, ?, ?) RETURNING id",
                           SW_VALUES(SW_INTEGER(project->source.id), SW_TEXT(track->name),
                                     SW_INTEGER(track->heights)),
                           read_id, id, error))
        return FALSE;
    for (guint i = 0; i < track->fixes->len; i++) {
        const SwFix *fix = &g_array_index(track->fixes, SwFix, i);
        if (!sw_database_run(database, "INSERT INTO fixes VALUES (?, ?, ?, ?, ?, ?, ?)",
                             SW_VALUES(SW_INTEGER(*id), SW_NUMBER(fix->time),
                                       SW_NUMBER(fix->latitude), SW_NUMBER(fix->longitude),
                                       SW_NUMBER(fix->height), SW_NUMBER(fix->horizontal),
                                       SW_NUMBER(fix->vertical)),
                             error))
            return FALSE;
    }
    return TRUE;
}

static void load_track(SwRow *row, gpointer data)
{
    SwGnssTrack **track = data;
    SwHeights heights = sw_row_integer(row, SW_HEIGHTS_NONE, SW_HEIGHTS_SEA_LEVEL);
    sw_gnss_track_free(*track);
    *track = sw_gnss_track_new(sw_row_text(row), heights);
}

static void load_fix(SwRow *row, gpointer fixes)
{
    SwFix fix;
    fix.time = sw_row_number(row, -MAX_TIME, MAX_TIME);
    fix.latitude = sw_row_number(row, -90, 90);
    fix.longitude = sw_row_number(row, -180, 180);
    fix.height = sw_row_number(row, -SW_MAX_LENGTH, SW_MAX_LENGTH);
    fix.horizontal = sw_row_number(row, 1e-6, SW_MAX_LENGTH);
    fix.vertical = sw_row_number(row, 0, SW_MAX_LENGTH);
    g_array_append_val(fixes, fix);
}

SwGnssTrack *sw_draft_load_track(SwDraft *draft, GError **error)
{
    SwDatabase *database = sw_draft_get_project(draft)->database;
    const SwValue *id = SW_VALUES(SW_INTEGER(draft->georeference.track));
    g_autoptr(SwGnssTrack) track = NULL;
    if (!sw_database_query(database, "tracks", "SELECT heights, name FROM tracks WHERE id = ?", id,
                           load_track, &track, error) ||
        (track && !sw_database_query(database, "fixes",
                                     "SELECT time, latitude, longitude, height, horizontal, "
                                     "vertical FROM fixes WHERE track = ? ORDER BY time",
                                     id, load_fix, track->fixes, error)))
        return NULL;
    if (track && track->fixes->len > 0)
        return g_steal_pointer(&track);
    sw_database_fail_table(database, "fixes", error);
    return NULL;
}

gboolean sw_gnss_fit_store(SwDatabase *database, const SwGnssFit *fit, GError **error)
{
    static const char *const forget[] = {"DELETE FROM gnss_fit", "DELETE FROM placed_fixes"};
    if (!sw_database_run_all(database, forget, G_N_ELEMENTS(forget), error))
        return FALSE;
    for (guint i = 0; fit && i < fit->fixes->len; i++) {
        const SwPlacedFix *fix = &g_array_index(fit->fixes, SwPlacedFix, i);
        if (!sw_database_run(database, "INSERT INTO placed_fixes VALUES (NULL, ?, ?, ?, ?, ?)",
                             SW_VALUES(SW_NUMBER(fix->time), SW_INTEGER(fix->keyframe),
                                       SW_INTEGER(fix->is_refused),
                                       SW_DOUBLES(&fix->in_keyframe, 1),
                                       SW_DOUBLES(&fix->residual, 1)),
                             error))
            return FALSE;
    }
    return !fit ||
           sw_database_run(database, "INSERT INTO gnss_fit VALUES (?, ?, ?, ?, ?, ?)",
                           SW_VALUES(SW_TEXT(fit->name), SW_INTEGER(fit->heights),
                                     SW_DOUBLES(&fit->antenna, 1), SW_NUMBER(fit->accuracy),
                                     SW_NUMBER(fit->scatter), SW_DOUBLES(&fit->firmness, 1)),
                           error);
}

static void load_fit(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    SwGnssFit *fit = sw_gnss_fit_new();
    sw_draft_take_gnss_fit(draft, fit);
    fit->name = g_utf8_make_valid(sw_row_text(row), -1);
    fit->heights = sw_row_integer(row, SW_HEIGHTS_NONE, SW_HEIGHTS_OF_SYSTEM);
    sw_row_doubles(row, &fit->antenna, sizeof fit->antenna, G_MAXDOUBLE);
    fit->accuracy = sw_row_number(row, 0, SW_MAX_LENGTH);
    fit->scatter = sw_row_number(row, 1, G_MAXDOUBLE);
    sw_row_doubles(row, &fit->firmness, sizeof fit->firmness, G_MAXDOUBLE);
}

static void load_placed_fix(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    SwPlacedFix fix;
    sw_row_require(row, draft->gnss != NULL);
    fix.time = sw_row_number(row, -MAX_TIME, MAX_TIME);
    fix.keyframe = sw_row_integer(row, 0, (gint64)draft->poses->len - 1);
    fix.is_refused = sw_row_integer(row, FALSE, TRUE);
    sw_row_doubles(row, &fix.in_keyframe, sizeof fix.in_keyframe, SW_MAX_LENGTH);
    sw_row_doubles(row, &fix.residual, sizeof fix.residual, SW_MAX_LENGTH);
    if (draft->gnss)
        g_array_append_val(draft->gnss->fixes, fix);
}

gboolean sw_gnss_fit_load(SwProject *project, GError **error)
{
    return sw_database_query(
               project->database, "gnss_fit",
               "SELECT name, heights, antenna, accuracy, scatter, firmness FROM gnss_fit", NULL,
               load_fit, &project->draft, error) &&
           sw_database_query(project->database, "placed_fixes",
                             "SELECT time, keyframe, is_refused, position, residual "
                             "FROM placed_fixes ORDER BY id",
                             NULL, load_placed_fix, &project->draft, error);
}

void sw_draft_take_gnss_fit(SwDraft *draft, SwGnssFit *fit)
{
    sw_gnss_fit_unref(draft->gnss);
    draft->gnss = fit;
}

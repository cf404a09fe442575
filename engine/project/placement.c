/* The rows that say where the map stands in the world: now, and on both sides of an edit. */
#include "project/project-private.h"

#define LEAST_UNIT 0.01 /* metres */

static gboolean same_place(SwVec3 a, SwVec3 b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static gboolean same_control_point(const SwControlPoint *a, const SwControlPoint *b)
{
    return g_str_equal(a->name, b->name) && a->keyframe == b->keyframe &&
           a->is_check == b->is_check && same_place(a->in_keyframe, b->in_keyframe) &&
           same_place(a->surveyed, b->surveyed);
}

static gboolean same_projection(const SwProjection *a, const SwProjection *b)
{
    gboolean is_same = same_place(sw_projection_get_units(a), sw_projection_get_units(b)) &&
                       a->reach == b->reach && same_place(a->origin, b->origin);
    for (int i = 0; i < SW_PROJECTION_TERMS; i++)
        is_same &= same_place(a->terms[i], b->terms[i]);
    return is_same;
}

/* The rest changes only with the track. */
static gboolean same_georeference(const SwGeoreference *a, const SwGeoreference *b)
{
    return same_projection(&a->projection, &b->projection) && a->bends == b->bends &&
           a->track == b->track;
}

gboolean sw_draft_has_changed_placement(SwDraft *draft)
{
    const SwMap *map = sw_draft_get_project(draft)->map;
    if (!sw_poses_equal(map->world_from_map, draft->world_from_map) ||
        !g_str_equal(map->crs ? map->crs : "", draft->crs) ||
        !same_georeference(&map->georeference, &draft->georeference) ||
        map->n_control_points != draft->control_points->len)
        return TRUE;
    for (guint i = 0; i < map->n_control_points; i++) {
        if (!same_control_point(&map->control_points[i],
                                &g_array_index(draft->control_points, SwControlPoint, i)))
            return TRUE;
    }
    return FALSE;
}

/* A fit adds up a few such lengths, and must still be storable. */
gboolean sw_control_point_is_storable(const SwControlPoint *point, guint n_keyframes)
{
    return memchr(point->name, 0, sizeof point->name) && g_utf8_validate(point->name, -1, NULL) &&
           point->keyframe >= SW_CONTROL_NOT_PICKED && point->keyframe < (int)n_keyframes &&
           sw_vec3_norm(point->in_keyframe) <= SW_MAX_LENGTH / 4 &&
           sw_vec3_norm(point->surveyed) <= SW_MAX_LENGTH / 4;
}

gboolean sw_placement_store(SwDatabase *database, gint64 edit, gboolean is_after, const SwMap *map,
                            GError **error)
{
    SwValue owner = SW_INTEGER(edit);
    SwValue side = SW_INTEGER(is_after);
    if (!sw_database_run(database, "DELETE FROM control_points WHERE edit = ? AND is_after = ?",
                         SW_VALUES(owner, side), error))
        return FALSE;
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        if (!sw_database_run(
                database, "INSERT INTO control_points VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                SW_VALUES(owner, side, SW_TEXT(point->name), SW_INTEGER(point->keyframe),
                          SW_DOUBLES(&point->in_keyframe, 1), SW_DOUBLES(&point->surveyed, 1),
                          SW_INTEGER(point->is_check)),
                error))
            return FALSE;
    }
    const SwGeoreference *asked = &map->georeference;
    return sw_database_run(
               database, "INSERT OR REPLACE INTO georeferences VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
               SW_VALUES(owner, side, SW_DOUBLES(&asked->projection, 1), SW_INTEGER(asked->bends),
                         SW_INTEGER(asked->track), SW_INTEGER(asked->antenna_origin),
                         SW_DOUBLES(&asked->antenna, 1), SW_INTEGER(asked->up_origin),
                         SW_DOUBLES(&asked->up, 1)),
               error) &&
           sw_database_run(
               database, "INSERT OR REPLACE INTO placements VALUES (?, ?, ?, ?)",
               SW_VALUES(owner, side, SW_DOUBLES(&map->world_from_map, 1), SW_TEXT(map->crs)),
               error);
}

static void read_text(SwRow *row, char *text, gsize size)
{
    sw_row_require(row, g_strlcpy(text, sw_row_text(row), size) < size &&
                            g_utf8_validate(text, -1, NULL));
}

static void load_frame(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    sw_row_poses(row, &draft->world_from_map, 1);
    read_text(row, draft->crs, sizeof draft->crs);
    g_array_set_size(draft->control_points, 0);
    draft->georeference = (SwGeoreference){0}; /* as in format 1, which has no such row */
}

static void load_georeference(SwRow *row, gpointer data)
{
    SwGeoreference *asked = data;
    sw_row_doubles(row, &asked->projection, sizeof asked->projection, SW_MAX_LENGTH);
    SwVec3 units = sw_projection_get_units(&asked->projection);
    sw_row_require(row, MIN(units.x, units.z) > LEAST_UNIT &&
                            (asked->projection.reach == 0 || asked->projection.reach > 1));
    asked->bends = sw_row_integer(row, FALSE, TRUE);
    asked->track = sw_row_integer(row, 0, G_MAXINT);
    asked->antenna_origin = sw_row_integer(row, SW_ANTENNA_ESTIMATED, SW_ANTENNA_GIVEN);
    sw_row_doubles(row, &asked->antenna, sizeof asked->antenna, SW_MAX_LENGTH);
    asked->up_origin = sw_row_integer(row, SW_UP_ASSUMED, SW_UP_OF_GRAVITY);
    sw_row_doubles(row, &asked->up, sizeof asked->up, 2);
}

static void load_control_point(SwRow *row, gpointer data)
{
    SwDraft *draft = data;
    SwControlPoint point = {0};
    sw_row_require(row, draft->control_points->len < SW_MAX_CONTROL_POINTS);
    read_text(row, point.name, sizeof point.name);
    point.keyframe = sw_row_integer(row, SW_CONTROL_NOT_PICKED, (gint64)draft->poses->len - 1);
    sw_row_doubles(row, &point.in_keyframe, sizeof point.in_keyframe, SW_MAX_LENGTH);
    sw_row_doubles(row, &point.surveyed, sizeof point.surveyed, SW_MAX_LENGTH);
    point.is_check = sw_row_integer(row, FALSE, TRUE);
    g_array_append_val(draft->control_points, point);
}

gboolean sw_placement_load(SwProject *project, gint64 edit, gboolean is_after, GError **error)
{
    const SwValue *key = SW_VALUES(SW_INTEGER(edit), SW_INTEGER(is_after));
    /* The join turns a missing row into one of nulls, which is then reported. */
    return sw_database_query(project->database, "placements",
                             "SELECT world_from_map, crs FROM (SELECT 1) "
                             "LEFT JOIN placements ON edit = ? AND is_after = ?",
                             key, load_frame, &project->draft, error) &&
           sw_database_query(project->database, "georeferences",
                             "SELECT projection, bends, track, antenna_origin, antenna, up_origin, "
                             "up FROM georeferences WHERE edit = ? AND is_after = ?",
                             key, load_georeference, &project->draft.georeference, error) &&
           sw_database_query(
               project->database, "control_points",
               "SELECT name, keyframe, position, surveyed, is_check FROM control_points "
               "WHERE edit = ? AND is_after = ? ORDER BY id",
               key, load_control_point, &project->draft, error);
}

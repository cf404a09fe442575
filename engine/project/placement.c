/* The rows that say where the map stands in the world: now, and on both sides of an edit. */
#include "project/project-private.h"

static gboolean same_place(SwVec3 a, SwVec3 b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static gboolean same_control_point(const SwControlPoint *a, const SwControlPoint *b)
{
    return g_str_equal(a->name, b->name) && a->keyframe == b->keyframe &&
           same_place(a->in_keyframe, b->in_keyframe) && same_place(a->surveyed, b->surveyed);
}

gboolean sw_draft_has_changed_placement(SwDraft *draft)
{
    const SwMap *map = sw_draft_get_project(draft)->map;
    if (!sw_poses_equal(map->world_from_map, draft->world_from_map) ||
        !g_str_equal(map->crs ? map->crs : "", draft->crs) ||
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
                database, "INSERT INTO control_points VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                SW_VALUES(owner, side, SW_TEXT(point->name), SW_INTEGER(point->keyframe),
                          SW_DOUBLES(&point->in_keyframe, 1), SW_DOUBLES(&point->surveyed, 1)),
                error))
            return FALSE;
    }
    return sw_database_run(
        database, "INSERT OR REPLACE INTO placements VALUES (?, ?, ?, ?)",
        SW_VALUES(owner, side, SW_DOUBLES(&map->world_from_map, 1), SW_TEXT(map->crs)), error);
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
           sw_database_query(project->database, "control_points",
                             "SELECT name, keyframe, position, surveyed FROM control_points "
                             "WHERE edit = ? AND is_after = ? ORDER BY id",
                             key, load_control_point, &project->draft, error);
}

#include "mapper/placing.h"

#include "base/error.h"
#include "base/i18n.h"
#include "output/placing/control-points.h"
#include "output/placing/crs.h"
#include "output/placing/level.h"

static guint count_picked(const SwDraft *draft)
{
    guint picked = 0;
    for (guint i = 0; i < draft->control_points->len; i++)
        picked += g_array_index(draft->control_points, SwControlPoint, i).keyframe !=
                  SW_CONTROL_NOT_PICKED;
    return picked;
}

static gboolean fit(SwDraft *draft, GError **error)
{
    if (count_picked(draft) == 0)
        return TRUE;
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    SwPose fitted;
    if (!sw_control_points_fit(map->control_points, map->n_control_points, map, &fitted, error))
        return FALSE;
    draft->world_from_map = fitted;
    return TRUE;
}

void sw_placing_follow(SwDraft *draft)
{
    /* A map that no longer fits stays where it is, and its residuals tell. */
    fit(draft, NULL);
}

static gboolean level(SwProject *project, SwDraft *draft, const SwVec3 *ground, GError **error)
{
    if (count_picked(draft) >= 3)
        return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(project),
                       _("the control points decide the map’s level; remove them first"));
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    gboolean found = ground ? sw_level_from_points(map, ground, &draft->world_from_map, error)
                            : sw_level_find(project, map, &draft->world_from_map, error);
    return found && fit(draft, error);
}

static gboolean set_crs(SwDraft *draft, const char *code, GError **error)
{
    if (!code)
        return TRUE;
    g_autoptr(SwCrs) crs = *code ? sw_crs_new(code, error) : NULL;
    if (*code && !crs)
        return FALSE;
    g_strlcpy(draft->crs, crs ? crs->code : "", sizeof draft->crs);
    return TRUE;
}

static gboolean set_control_points(SwProject *project, SwDraft *draft, const SwEdit *edit,
                                   GError **error)
{
    const char *path = sw_project_get_path(project);
    if (edit->n_control_points > SW_MAX_CONTROL_POINTS)
        return sw_fail(error, SW_ERROR_FAILED, path, _("a project holds at most %d control points"),
                       SW_MAX_CONTROL_POINTS);
    for (guint i = 0; i < edit->n_control_points; i++) {
        if (!sw_control_point_is_storable(&edit->control_points[i], draft->poses->len))
            return sw_fail(error, SW_ERROR_FAILED, path,
                           _("control point %u has a name or a position that cannot be used"),
                           i + 1);
    }
    g_array_set_size(draft->control_points, 0);
    g_array_append_vals(draft->control_points, edit->control_points, edit->n_control_points);
    return set_crs(draft, edit->crs, error) && fit(draft, error);
}

gboolean sw_placing_edit(SwProject *project, SwDraft *draft, const SwEdit *edit, GError **error)
{
    switch (edit->kind) {
    case SW_EDIT_LEVEL:
        return level(project, draft, edit->ground, error);
    case SW_EDIT_SET_CONTROL_POINTS:
        return set_control_points(project, draft, edit, error);
    case SW_EDIT_SET_CRS:
        return set_crs(draft, edit->crs, error);
    default:
        draft->world_from_map = SW_POSE_IDENTITY;
        g_array_set_size(draft->control_points, 0);
        return set_crs(draft, "", error);
    }
}

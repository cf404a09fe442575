#include "mapper/placing.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/moments.h"
#include "output/placing/control-points.h"
#include "output/placing/conversion.h"
#include "output/placing/level.h"

#define CLEARLY_BETTER 3.0 /* a ratio of residuals */
#define LARGEST_RIG 50     /* metres */

static const SwControlPoint *points_of(const SwDraft *draft)
{
    return (const SwControlPoint *)draft->control_points->data;
}

static guint count_fitted(const SwDraft *draft)
{
    return sw_control_points_count_fitted(points_of(draft), draft->control_points->len);
}

gboolean sw_placing_fit(SwDraft *draft, GError **error)
{
    if (count_fitted(draft) == 0)
        return TRUE;
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    return sw_control_points_fit(map->control_points, map->n_control_points, map,
                                 &draft->world_from_map, error);
}

static gboolean level(SwProject *project, SwDraft *draft, const SwVec3 *ground, GError **error)
{
    if (count_fitted(draft) >= 3)
        return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(project),
                       _("the control points decide the map’s level; remove them first"));
    if (draft->georeference.track != 0)
        return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(project),
                       _("the GNSS fixes decide the map’s level; reset the placement first"));
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    gboolean found = ground ? sw_level_from_points(map, ground, &draft->world_from_map, error)
                            : sw_level_find(project, map, &draft->world_from_map, error);
    return found && sw_placing_fit(draft, error);
}

/* The RMS of the control points' residuals, if the map were fitted to them under a projection.
 * Infinite if it cannot be. */
static double try_projection(const SwMap *map, const SwProjection *projection)
{
    SwMap tried = *map;
    tried.georeference.projection = *projection;
    if (!sw_control_points_fit(map->control_points, map->n_control_points, &tried,
                               &tried.world_from_map, NULL))
        return INFINITY;
    return sw_control_points_rms(map->control_points, map->n_control_points, &tried);
}

/* Surveyors also give coordinates whose distances are those on the ground, under the code of the
 * grid that they began from. Three points can show that. */
static SwProjection project_around_control_points(SwDraft *draft, const SwCrs *crs)
{
    SwMoments surveyed = {0};
    for (guint i = 0; i < draft->control_points->len; i++) {
        if (sw_control_point_is_fitted(&points_of(draft)[i]))
            sw_moments_add(&surveyed, points_of(draft)[i].surveyed);
    }
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    SwProjection flat = sw_conversion_get_flat(crs), curved;
    if (!sw_conversion_get_curved(crs, sw_moments_mean(&surveyed), sw_map_measure_span(map),
                                  &curved, NULL))
        return flat;
    double rms = try_projection(map, &curved);
    return isinf(rms) ||
                   (count_fitted(draft) >= 3 && rms > CLEARLY_BETTER * try_projection(map, &flat))
               ? flat
               : curved;
}

static gboolean choose_utm_zone(SwDraft *draft, GError **error)
{
    g_autoptr(SwGnssTrack) track = sw_draft_load_track(draft, error);
    g_autofree char *code = track ? sw_conversion_choose_system(track) : NULL;
    if (code)
        g_strlcpy(draft->crs, code, sizeof draft->crs);
    return code != NULL;
}

/* Takes a new code unless that is NULL, and brings the projection and the fit up to date. With
 * fixes, the next solution does that. */
static gboolean set_system(SwDraft *draft, const char *code, GError **error)
{
    code = code ? code : draft->crs;
    g_autoptr(SwCrs) crs = *code ? sw_crs_new(code, error) : NULL;
    if (*code && !crs)
        return FALSE;
    gboolean is_same = g_str_equal(draft->crs, crs ? crs->code : "");
    g_strlcpy(draft->crs, crs ? crs->code : "", sizeof draft->crs);
    if (draft->georeference.track != 0)
        return crs || choose_utm_zone(draft, error);
    if (crs && count_fitted(draft) > 0)
        draft->georeference.projection = project_around_control_points(draft, crs);
    else if (!is_same)
        draft->georeference.projection = crs ? sw_conversion_get_flat(crs) : (SwProjection){0};
    return sw_placing_fit(draft, error);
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
    if (edit->bending != SW_BENDING_KEPT)
        draft->georeference.bends = edit->bending == SW_BENDING_ON;
    return TRUE;
}

static gboolean read_track(SwProject *project, const SwEdit *edit, SwGnssTrack **track,
                           GError **error)
{
    const SwProjectSource *source = sw_project_get_source(project);
    g_autoptr(SwRecording) recording = sw_project_source_open(source, source->path, 0, error);
    if (!recording) {
        g_prefix_error(error, _("Placing by GNSS needs the recording. "));
        return FALSE;
    }
    SwGnssRequest request = {edit->gnss_stream, edit->progress, edit->progress_data,
                             edit->cancellable};
    return sw_recording_read_gnss(recording, &request, track, error) &&
           (*track || edit->is_offer ||
            sw_fail(error, SW_ERROR_FAILED, source->path,
                    _("has no GNSS fixes. Put a gnss.csv or an NMEA log beside it, or name one")));
}

/* A map that is tilted against the world has been levelled, perhaps by a person who knew better. */
static void find_up(SwProject *project, SwDraft *draft)
{
    SwGeoreference *asked = &draft->georeference;
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    if (sw_level_find_gravity(map, &asked->up)) {
        asked->up_origin = SW_UP_OF_GRAVITY;
        return;
    }
    SwVec3 z = {0, 0, 1};
    SwPose level = map->world_from_map;
    gboolean is_level = sw_vec3_distance(sw_quat_apply(level.rotation, z), z) > 1e-9 ||
                        sw_level_find(project, map, &level, NULL);
    asked->up_origin = is_level ? SW_UP_OF_GROUND : SW_UP_ASSUMED;
    asked->up = sw_quat_apply(sw_quat_inverse(level.rotation), z);
}

static gboolean use_gnss(SwProject *project, SwDraft *draft, const SwEdit *edit,
                         GPtrArray *warnings, GError **error)
{
    const char *path = sw_project_get_path(project);
    if (edit->antenna && !(sw_vec3_norm(*edit->antenna) < LARGEST_RIG))
        return sw_fail(error, SW_ERROR_ARGUMENT, path,
                       _("the antenna must be within %d m of the sensor"), LARGEST_RIG);
    if (draft->poses->len == 0)
        return edit->is_offer || sw_fail(error, SW_ERROR_FAILED, path, _("has no map to place"));
    g_autoptr(SwGnssTrack) track = NULL;
    if (!read_track(project, edit, &track, error))
        return FALSE;
    if (!track)
        return TRUE;
    for (guint i = 0; i < track->warnings->len; i++)
        g_ptr_array_add(warnings, g_strdup(((const SwWarning *)track->warnings->pdata[i])->text));

    SwGeoreference *asked = &draft->georeference;
    if (asked->track == 0)
        find_up(project, draft);
    asked->antenna_origin = edit->antenna        ? SW_ANTENNA_GIVEN
                            : track->has_antenna ? SW_ANTENNA_RECORDED
                                                 : SW_ANTENNA_ESTIMATED;
    asked->antenna = edit->antenna        ? *edit->antenna
                     : track->has_antenna ? track->antenna
                                          : (SwVec3){0};
    return sw_draft_add_track(draft, track, error) &&
           (!edit->sets_control_points || set_control_points(project, draft, edit, error)) &&
           set_system(draft, edit->crs, error);
}

gboolean sw_placing_edit(SwProject *project, SwDraft *draft, const SwEdit *edit,
                         GPtrArray *warnings, GError **error)
{
    switch (edit->kind) {
    case SW_EDIT_LEVEL:
        return level(project, draft, edit->ground, error);
    case SW_EDIT_SET_CONTROL_POINTS:
        return set_control_points(project, draft, edit, error) &&
               set_system(draft, edit->crs, error);
    case SW_EDIT_SET_CRS:
        return g_strcmp0(edit->crs, draft->crs) == 0 || set_system(draft, edit->crs, error);
    case SW_EDIT_USE_GNSS:
        return use_gnss(project, draft, edit, warnings, error);
    default:
        draft->world_from_map = SW_POSE_IDENTITY;
        draft->georeference = (SwGeoreference){0};
        g_array_set_size(draft->control_points, 0);
        return set_system(draft, "", error);
    }
}

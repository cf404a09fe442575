#include "edit.h"
#include "numbers.h"
#include "output/placing/control-points.h"
#include "output/placing/crs.h"
#include "output/placing/placement-facts.h"
#include "placement.h"
#include "progress.h"

typedef struct {
    char *file, *crs, *fixes, *antenna;
    GStrv points, picks, removals, checks, controls;
    gboolean reset, gnss, bend, rigid;
} Request;

static void request_clear(Request *request)
{
    g_free(request->file);
    g_free(request->crs);
    g_free(request->fixes);
    g_free(request->antenna);
    g_strfreev(request->checks);
    g_strfreev(request->controls);
    g_strfreev(request->points);
    g_strfreev(request->picks);
    g_strfreev(request->removals);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static gboolean changes_points(const Request *request)
{
    return request->file || request->points || request->picks || request->removals ||
           request->checks || request->controls || request->bend || request->rigid;
}

static gboolean read_call(SwCall *call, Request *request, GError **error)
{
    const GOptionEntry entries[] = {
        {"csv", 0, 0, G_OPTION_ARG_FILENAME, &request->file,
         N_("Replace the control points by those of a table"), N_("FILE")},
        {"point", 0, 0, G_OPTION_ARG_STRING_ARRAY, &request->points,
         N_("Set a control point’s surveyed easting, northing and height"), N_("NAME=E,N,H")},
        {"pick", 0, 0, G_OPTION_ARG_STRING_ARRAY, &request->picks,
         N_("Set where a control point is in the map, as an export now shows it"),
         N_("NAME=X,Y,Z")},
        {"remove", 0, 0, G_OPTION_ARG_STRING_ARRAY, &request->removals,
         N_("Remove a control point"), N_("NAME")},
        {"check", 0, 0, G_OPTION_ARG_STRING_ARRAY, &request->checks,
         N_("Keep a point out of the fit, so that its residual is an honest measure"), N_("NAME")},
        {"control", 0, 0, G_OPTION_ARG_STRING_ARRAY, &request->controls,
         N_("Take a check point back into the fit"), N_("NAME")},
        {"bend", 0, 0, G_OPTION_ARG_NONE, &request->bend,
         N_("Let the control points shape the map")},
        {"rigid", 0, 0, G_OPTION_ARG_NONE, &request->rigid,
         N_("Let them only move it as a whole again")},
        {"gnss", 0, 0, G_OPTION_ARG_NONE, &request->gnss,
         N_("Place and shape the map by the recording’s GNSS fixes")},
        {"fixes", 0, 0, G_OPTION_ARG_FILENAME, &request->fixes,
         N_("The same, by the fixes of this table, NMEA log or topic"), N_("FILE|TOPIC")},
        {"antenna", 0, 0, G_OPTION_ARG_STRING, &request->antenna,
         N_("Where the GNSS antenna is in the points’ frame, in metres"), "X,Y,Z"},
        {"epsg", 0, 0, G_OPTION_ARG_STRING, &request->crs,
         N_("The coordinate system, such as 25832 or 25832+7837; empty for none"), N_("CODE")},
        {"reset", 0, 0, G_OPTION_ARG_NONE, &request->reset,
         N_("Drop the fixes, the control points, the coordinate system and the levelling")},
        {NULL},
    };
    if (!sw_call_parse(call, entries, 1, 1, error))
        return FALSE;
    request->gnss |= request->fixes != NULL;
    if (request->antenna && !request->gnss)
        return sw_call_refuse(call, error, _("--antenna goes with --gnss"));
    if (request->bend && request->rigid)
        return sw_call_refuse(call, error, _("Give --bend or --rigid, not both"));
    if (request->reset && (changes_points(request) || request->crs || request->gnss))
        return sw_call_refuse(call, error, _("--reset goes with no other change"));
    return TRUE;
}

/* The array's length if there is none. */
static guint find_point(const GArray *points, const char *name)
{
    guint i = 0;
    while (i < points->len && !g_str_equal(g_array_index(points, SwControlPoint, i).name, name))
        i++;
    return i;
}

/* Reads NAME=A,B,C into a point that is not picked. */
static gboolean parse_point(const SwCall *call, const char *option, const char *text,
                            SwControlPoint *point, GError **error)
{
    const char *sign = strrchr(text, '=');
    double numbers[3];
    *point = (SwControlPoint){.keyframe = SW_CONTROL_NOT_PICKED};
    if (!sign || sign == text)
        return sw_call_refuse(call, error, _("%s needs a name and “=” before the numbers"), option);
    if (!sw_call_parse_numbers(call, option, _("three numbers"), sign + 1, 3, numbers, error))
        return FALSE;
    g_autofree char *name = g_strndup(text, sign - text);
    sw_control_point_set_name(point, name);
    point->surveyed = sw_vec3(numbers[0], numbers[1], numbers[2]);
    return TRUE;
}

static gboolean refuse_name(const SwCall *call, const char *name, GError **error)
{
    return sw_fail(error, SW_ERROR_FAILED, call->words[0], _("has no control point “%s”"), name);
}

static gboolean mark_checks(const SwCall *call, GStrv names, gboolean is_check, GArray *points,
                            GError **error)
{
    for (GStrv name = names; name && *name; name++) {
        if (find_point(points, *name) == points->len)
            return refuse_name(call, *name, error);
        g_array_index(points, SwControlPoint, find_point(points, *name)).is_check = is_check;
    }
    return TRUE;
}

static gboolean change_points(const SwCall *call, const Request *request, const SwMap *map,
                              GArray *points, GError **error)
{
    SwControlPoint given;
    for (GStrv name = request->removals; name && *name; name++) {
        if (find_point(points, *name) == points->len)
            return refuse_name(call, *name, error);
        g_array_remove_index(points, find_point(points, *name));
    }
    for (GStrv text = request->points; text && *text; text++) {
        if (!parse_point(call, "--point", *text, &given, error))
            return FALSE;
        guint at = find_point(points, given.name);
        if (at == points->len)
            g_array_append_val(points, given);
        g_array_index(points, SwControlPoint, at).surveyed = given.surveyed;
    }
    for (GStrv text = request->picks; text && *text; text++) {
        if (!parse_point(call, "--pick", *text, &given, error))
            return FALSE;
        guint at = find_point(points, given.name);
        if (at == points->len)
            return refuse_name(call, given.name, error);
        if (!sw_control_point_pick(&g_array_index(points, SwControlPoint, at), map,
                                   sw_map_from_grid(map, given.surveyed)))
            return sw_fail(error, SW_ERROR_FAILED, call->words[0],
                           _("%s lies outside the map as it is now placed"), *text);
    }
    return mark_checks(call, request->controls, FALSE, points, error) &&
           mark_checks(call, request->checks, TRUE, points, error);
}

static GArray *gather_points(const SwCall *call, const Request *request, const SwMap *map,
                             GError **error)
{
    g_autoptr(SwCrs) crs = request->crs ? sw_crs_new(request->crs, NULL) : NULL;
    double unit = crs ? crs->unit.metres : sw_projection_get_units(&map->georeference.projection).x;
    g_autoptr(GArray) points =
        request->file ? sw_control_points_read(request->file, map, unit, map->control_points,
                                               map->n_control_points, error)
                      : g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(SwControlPoint)),
                                            map->control_points, map->n_control_points);
    return points && change_points(call, request, map, points, error) ? g_steal_pointer(&points)
                                                                      : NULL;
}

static void print_doubts(const SwMap *map)
{
    g_autoptr(GPtrArray) doubts = g_ptr_array_new_with_free_func(g_free);
    sw_placement_add_doubts(map, doubts);
    for (guint i = 0; i < doubts->len; i++)
        sw_print_warning(doubts->pdata[i]);
}

static SwEditKind choose_kind(const Request *request)
{
    if (request->reset)
        return SW_EDIT_RESET_PLACEMENT;
    if (request->gnss)
        return SW_EDIT_USE_GNSS;
    return changes_points(request) ? SW_EDIT_SET_CONTROL_POINTS : SW_EDIT_SET_CRS;
}

static gboolean apply(const SwCall *call, const Request *request, SwMapper *mapper,
                      SwResult *result, GError **error)
{
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    if (choose_kind(request) == SW_EDIT_SET_CRS)
        print_doubts(snapshot->map);
    if (choose_kind(request) == SW_EDIT_SET_CRS && !request->crs)
        return TRUE;

    double numbers[3] = {0};
    g_autoptr(GArray) points = gather_points(call, request, snapshot->map, error);
    if (!points ||
        !sw_call_parse_numbers(call, "--antenna", "X,Y,Z", request->antenna, 3, numbers, error))
        return FALSE;
    SwVec3 antenna = {numbers[0], numbers[1], numbers[2]};
    SwEdit edit = {
        choose_kind(request),
        .control_points = (const SwControlPoint *)points->data,
        .n_control_points = points->len,
        .bending = request->bend    ? SW_BENDING_ON
                   : request->rigid ? SW_BENDING_OFF
                                    : SW_BENDING_KEPT,
        .sets_control_points = changes_points(request),
        .gnss_stream = request->fixes,
        .antenna = request->antenna ? &antenna : NULL,
        .crs = request->crs,
        .cancellable = call->cancellable,
    };
    return sw_call_edit_open(call, mapper, &edit, result, error);
}

gboolean sw_command_georeference(SwCall *call, GError **error)
{
    g_auto(Request) request = {0};
    if (!read_call(call, &request, error))
        return FALSE;
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    g_autoptr(SwResult) result = sw_result_new();
    if (!mapper || !apply(call, &request, mapper, result, error))
        return FALSE;

    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    const SwMap *map = snapshot->map;
    const char *no_system = call->json ? NULL : _("Local");
    sw_result_add_text(result, "crs", _("Coordinate system"), map->crs ? map->crs : no_system);
    sw_result_add_georeference(result, map);
    sw_result_add_control_points(result, map);
    sw_result_print(result, call->json);
    if (!call->json && map->n_control_points > 0)
        sw_print_control_points(map);
    return TRUE;
}

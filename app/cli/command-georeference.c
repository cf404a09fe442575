#include "columns.h"
#include "edit.h"
#include "numbers.h"
#include "output/placing/control-points.h"
#include "progress.h"

typedef struct {
    char *file, *crs;
    GStrv points, picks, removals;
    gboolean reset;
} Request;

static void request_clear(Request *request)
{
    g_free(request->file);
    g_free(request->crs);
    g_strfreev(request->points);
    g_strfreev(request->picks);
    g_strfreev(request->removals);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static gboolean changes_points(const Request *request)
{
    return request->file || request->points || request->picks || request->removals;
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
        {"epsg", 0, 0, G_OPTION_ARG_STRING, &request->crs,
         N_("The coordinate system, such as 25832 or 25832+7837; empty for none"), N_("CODE")},
        {"reset", 0, 0, G_OPTION_ARG_NONE, &request->reset,
         N_("Drop the control points, the coordinate system and the levelling")},
        {NULL},
    };
    if (!sw_call_parse(call, entries, 1, 1, error))
        return FALSE;
    if (request->reset && (changes_points(request) || request->crs))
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
        if (!sw_control_point_pick(&g_array_index(points, SwControlPoint, at), map, given.surveyed))
            return sw_fail(error, SW_ERROR_FAILED, call->words[0],
                           _("%s lies outside the map as it is now placed"), *text);
    }
    return TRUE;
}

static GArray *gather_points(const SwCall *call, const Request *request, const SwMap *map,
                             GError **error)
{
    g_autoptr(GArray) points =
        request->file ? sw_control_points_read(request->file, map, map->control_points,
                                               map->n_control_points, error)
                      : g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(SwControlPoint)),
                                            map->control_points, map->n_control_points);
    return points && change_points(call, request, map, points, error) ? g_steal_pointer(&points)
                                                                      : NULL;
}

static void add_vector(JsonBuilder *builder, const char *key, SwVec3 vector)
{
    sw_json_add_numbers(builder, key, (const double[]){vector.x, vector.y, vector.z}, 3);
}

static void add_points(JsonBuilder *builder, const SwMap *map)
{
    json_builder_begin_array(json_builder_set_member_name(builder, "points"));
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        sw_json_add_text(json_builder_begin_object(builder), "name", point->name);
        add_vector(builder, "surveyed", point->surveyed);
        if (point->keyframe == SW_CONTROL_NOT_PICKED)
            sw_json_add_text(builder, "residual", NULL);
        else
            add_vector(builder, "residual", sw_control_point_residual(point, map));
        json_builder_end_object(builder);
    }
    json_builder_end_array(builder);
}

static void add_cells(SwColumns *columns, SwVec3 vector)
{
    sw_columns_add(columns, "%.3f", vector.x);
    sw_columns_add(columns, "%.3f", vector.y);
    sw_columns_add(columns, "%.3f", vector.z);
}

static void print_table(const SwMap *map)
{
    g_autoptr(SwColumns) columns = sw_columns_new("lrrrrrrr");
    sw_columns_add_texts(columns,
                         (const char *[]){_("Name"), _("Easting"), _("Northing"), _("Height"),
                                          _("ΔE"), _("ΔN"), _("ΔH"), _("Residual"), NULL});
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        sw_columns_add(columns, "%s", point->name);
        add_cells(columns, point->surveyed);
        if (point->keyframe == SW_CONTROL_NOT_PICKED) {
            sw_columns_add_texts(columns, (const char *[]){"", "", "", _("not picked"), NULL});
            continue;
        }
        SwVec3 miss = sw_control_point_residual(point, map);
        add_cells(columns, miss);
        sw_columns_add(columns, "%.3f", sw_vec3_norm(miss));
    }
    g_print("\n");
    sw_columns_print(columns);
}

static gboolean apply(const SwCall *call, const Request *request, SwMapper *mapper,
                      SwResult *result, GError **error)
{
    SwEdit edit = {.kind = request->reset ? SW_EDIT_RESET_PLACEMENT : SW_EDIT_SET_CRS,
                   .crs = request->crs};
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    if (!changes_points(request)) {
        const SwMap *map = snapshot->map;
        g_autofree char *doubt =
            sw_control_points_doubt(map->control_points, map->n_control_points, map);
        if (doubt && !request->reset)
            sw_print_warning(doubt);
        return (!request->reset && !request->crs) ||
               sw_call_edit_open(call, mapper, &edit, result, error);
    }

    g_autoptr(GArray) points = gather_points(call, request, snapshot->map, error);
    if (!points)
        return FALSE;
    edit.kind = SW_EDIT_SET_CONTROL_POINTS;
    edit.control_points = (const SwControlPoint *)points->data;
    edit.n_control_points = points->len;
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
    sw_result_add_number(result, "rms_m", _("RMS residual"),
                         sw_control_points_rms(map->control_points, map->n_control_points, map), 3,
                         "m");
    add_points(sw_result_get_builder(result), map);
    sw_result_print(result, call->json);
    if (!call->json && map->n_control_points > 0)
        print_table(map);
    return TRUE;
}

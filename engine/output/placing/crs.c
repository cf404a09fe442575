#include "output/placing/crs.h"

#include "base/error.h"
#include "base/i18n.h"
#include "output/placing/proj-objects.h"

void sw_crs_free(SwCrs *crs)
{
    if (!crs)
        return;
    g_free(crs->code);
    g_free(crs->name);
    g_free(crs->wkt);
    g_free(crs);
}

/* PROJ also takes names, and guesses at them; only codes are let through. */
static char *normalize_code(const char *text)
{
    g_autoptr(GRegex) form = g_regex_new(
        "^\\s*(?:EPSG\\s*:*\\s*)?([0-9]{1,6})\\s*(?:\\+\\s*(?:EPSG\\s*:*\\s*)?([0-9]{1,6})\\s*)?$",
        G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(form, text, 0, &match))
        return NULL;
    g_autofree char *horizontal = g_match_info_fetch(match, 1);
    g_autofree char *vertical = g_match_info_fetch(match, 2);
    return g_strconcat("EPSG:", horizontal, vertical && *vertical ? "+" : NULL, vertical, NULL);
}

/* The part's code if it is of that type, else 0. */
static int check_part(PJ_CONTEXT *context, const PJ *part, PJ_TYPE type, SwCrsUnit *unit)
{
    if (!part || proj_get_type(part) != type)
        return 0;
    g_autoptr(PJ) axes = proj_crs_get_coordinate_system(context, part);
    const char *code = proj_get_id_code(part, 0);
    const char *direction = NULL, *unit_code = NULL;
    if (!axes || !code ||
        !proj_cs_get_axis_info(context, axes, 0, NULL, NULL, &direction, &unit->metres, NULL, NULL,
                               &unit_code) ||
        !unit_code || g_str_equal(direction, "down"))
        return 0;
    unit->code = (int)g_ascii_strtoll(unit_code, NULL, 10);
    return (int)g_ascii_strtoll(code, NULL, 10);
}

static gboolean read_parts(PJ_CONTEXT *context, const PJ *system, SwCrs *crs)
{
    if (proj_get_type(system) != PJ_TYPE_COMPOUND_CRS) {
        crs->horizontal = check_part(context, system, PJ_TYPE_PROJECTED_CRS, &crs->unit);
        crs->height_unit = crs->unit;
        return crs->horizontal != 0;
    }
    g_autoptr(PJ) horizontal = proj_crs_get_sub_crs(context, system, 0);
    g_autoptr(PJ) vertical = proj_crs_get_sub_crs(context, system, 1);
    crs->horizontal = check_part(context, horizontal, PJ_TYPE_PROJECTED_CRS, &crs->unit);
    crs->vertical = check_part(context, vertical, PJ_TYPE_VERTICAL_CRS, &crs->height_unit);
    return crs->horizontal != 0 && crs->vertical != 0;
}

static SwCrs *refuse(GError **error, const char *code, const char *reason)
{
    sw_fail(error, SW_ERROR_ARGUMENT, code, "%s", reason);
    return NULL;
}

SwCrs *sw_crs_new(const char *code, GError **error)
{
    g_autoptr(SwCrs) crs = g_new0(SwCrs, 1);
    crs->code = normalize_code(code);
    if (!crs->code)
        return refuse(error, code, _("is not an EPSG code such as 25832, or 25832+7837"));

    g_autoptr(PJ_CONTEXT) context = sw_proj_context_new();
    if (!proj_context_get_database_path(context)) {
        sw_fail(error, SW_ERROR_IO, "proj.db", _("PROJ’s database is not installed"));
        return NULL;
    }
    g_autoptr(PJ) system = proj_create(context, crs->code);
    if (!system || !proj_is_crs(system))
        return refuse(error, crs->code, _("is not a coordinate system that PROJ knows"));
    if (!read_parts(context, system, crs))
        return refuse(error, crs->code,
                      _("is not a projected system; choose one such as a UTM zone"));

    crs->name = g_strdup(proj_get_name(system));
    crs->wkt = g_strdup(
        proj_as_wkt(context, system, PJ_WKT1_GDAL, (const char *const[]){"MULTILINE=NO", NULL}));
    if (!crs->wkt)
        return refuse(error, crs->code, _("cannot be written in the form that LAS files need"));
    return g_steal_pointer(&crs);
}

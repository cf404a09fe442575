#include "placement.h"

#include "base/i18n.h"
#include "columns.h"
#include "output/placing/control-points.h"
#include "output/placing/placement-facts.h"

static void add_vector(JsonBuilder *builder, const char *key, SwVec3 vector)
{
    sw_json_add_numbers(builder, key, (const double[]){vector.x, vector.y, vector.z}, 3);
}

static void add_gnss(SwResult *result, const SwMap *map)
{
    const SwGnssFit *fit = map->gnss;
    JsonBuilder *builder = json_builder_set_member_name(sw_result_get_builder(result), "gnss");
    if (!fit) {
        json_builder_add_null_value(builder);
        return;
    }
    guint refused = sw_gnss_fit_count_refused(fit);
    json_builder_begin_object(builder);
    sw_result_add_text(result, "stream", _("GNSS"), fit->name);
    sw_json_add_count(builder, "used", fit->fixes->len - refused);
    sw_json_add_count(builder, "refused", refused);
    sw_json_add_number(builder, "rms_m", sw_gnss_fit_get_rms(fit));
    sw_json_add_number(builder, "stated_m", fit->accuracy);
    add_vector(builder, "antenna", fit->antenna);
    sw_json_add_text(builder, "antenna_from", sw_gnss_name_antenna_origin(map));
    sw_json_add_text(builder, "tilt_from", sw_gnss_name_tilt_origin(map));
    json_builder_end_object(builder);
    g_auto(GStrv) facts = sw_gnss_facts(map);
    for (GStrv fact = facts; *fact; fact += 2)
        sw_result_add_line(result, fact[0], fact[1]);
}

void sw_result_add_georeference(SwResult *result, const SwMap *map)
{
    sw_result_add_text(result, "heights", NULL, sw_map_name_heights(map));
    if (map->crs)
        sw_result_add_line(result, _("Heights"), sw_map_describe_heights(map));
    sw_result_add_number(result, "scale_factor", map->crs ? _("Scale factor") : NULL,
                         sw_projection_get_scale(&map->georeference.projection), 6, "");
    add_gnss(result, map);
}

void sw_result_add_control_points(SwResult *result, const SwMap *map)
{
    const SwControlPoint *points = map->control_points;
    sw_result_add_flag(result, "bent", map->georeference.bends);
    sw_result_add_number(result, "rms_m",
                         map->georeference.bends ? _("RMS after bending") : _("RMS residual"),
                         sw_control_points_rms(points, map->n_control_points, map), 3, "m");
    sw_result_add_number(result, "check_rms_m", _("RMS at check points"),
                         sw_control_points_check_rms(points, map->n_control_points, map), 3, "m");
    JsonBuilder *builder = sw_result_get_builder(result);
    json_builder_begin_array(json_builder_set_member_name(builder, "points"));
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        sw_json_add_text(json_builder_begin_object(builder), "name", point->name);
        add_vector(builder, "surveyed", point->surveyed);
        if (point->keyframe == SW_CONTROL_NOT_PICKED)
            sw_json_add_text(builder, "residual", NULL);
        else
            add_vector(builder, "residual", sw_control_point_residual(point, map));
        sw_result_add_flag(result, "check", point->is_check);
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

void sw_print_control_points(const SwMap *map)
{
    g_autoptr(SwColumns) columns = sw_columns_new("lrrrrrrr");
    sw_columns_add_texts(columns,
                         (const char *[]){_("Name"), _("Easting"), _("Northing"), _("Height"),
                                          _("ΔE"), _("ΔN"), _("ΔH"), _("Residual"), NULL});
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        sw_columns_add(columns, point->is_check ? _("%s (check)") : "%s", point->name);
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

#include "output/report/accuracy.h"

#include "base/i18n.h"
#include "output/placing/control-points.h"
#include "output/placing/placement-facts.h"
#include "output/report/page.h"

static void add_surfaces(GString *page, const SwProjectSource *source, const SwMap *map)
{
    if (!sw_map_is_refined(map)) {
        sw_page_begin_section(page, _("Surfaces"), _("The map has not been refined."));
        return;
    }
    sw_page_begin_section(page, _("Surfaces"),
                          _("The thickness is the mean deviation of flat surfaces from their "
                            "planes, on points that refining did not fit."));
    g_string_append(page, "<table>\n");
    SW_PAGE_ROW(page, "td", _("Thickness before refining (mm)"),
                sw_fixed(1000 * map->thickness.before, 1).text);
    SW_PAGE_ROW(page, "td", _("Thickness (mm)"), sw_fixed(1000 * map->thickness.after, 1).text);
    if (!isnan(sw_map_get_elevation(map, source->id)))
        SW_PAGE_ROW(page, "td", _("Beam correction (°)"),
                    sw_fixed(sw_project_source_elevation(source, map), 3).text);
    g_string_append(page, "</table>\n");
}

/* Returns the index after the run of refused fixes that starts at `first`. */
static guint add_refused_run(GString *page, const SwMap *map, guint first)
{
    const GArray *all = map->gnss->fixes;
    const SwPlacedFix *fixes = (const SwPlacedFix *)all->data;
    guint end = first;
    double largest = 0, epoch = map->keyframes[fixes[first].keyframe].epoch;
    for (; end < all->len && fixes[end].is_refused; end++)
        largest = fmax(largest, sw_vec3_norm(fixes[end].residual));
    SW_PAGE_ROW(page, "td", sw_fixed(fixes[first].time - epoch, 1).text,
                sw_fixed(fixes[end - 1].time - epoch, 1).text, sw_fixed(end - first, 0).text,
                sw_fixed(largest, 2).text);
    return end;
}

static void add_gnss(GString *page, const SwMap *map)
{
    const SwGnssFit *fit = map->gnss;
    if (!fit)
        return;
    g_autofree char *name =
        g_file_test(fit->name, G_FILE_TEST_EXISTS) ? g_path_get_basename(fit->name) : NULL;
    sw_page_begin_section(page, _("GNSS"), NULL);
    g_string_append(page, "<table>\n");
    SW_PAGE_ROW(page, "td", _("Stream"), name ? name : fit->name);
    sw_page_take_facts(page, sw_gnss_facts(map));
    g_string_append(page, "</table>\n");
    if (sw_gnss_fit_count_refused(fit) == 0)
        return;
    sw_page_begin_section(page, _("Refused Fixes"),
                          _("These disagree with the map and with the other fixes, and have no "
                            "weight."));
    g_string_append(page, "<table class=\"numbers\">\n");
    SW_PAGE_ROW(page, "th", _("From (s)"), _("To (s)"), _("Fixes"), _("Largest residual (m)"));
    for (guint i = 0; i < fit->fixes->len;)
        i = g_array_index(fit->fixes, SwPlacedFix, i).is_refused ? add_refused_run(page, map, i)
                                                                 : i + 1;
    g_string_append(page, "</table>\n");
}

static void add_control_point(GString *page, const SwMap *map, const SwControlPoint *point)
{
    gboolean is_picked = sw_control_point_is_picked(point);
    SwVec3 miss = is_picked ? sw_control_point_residual(point, map) : (SwVec3){0};
    SW_PAGE_ROW(page, "td", point->name, sw_fixed(point->surveyed.x, 3).text,
                sw_fixed(point->surveyed.y, 3).text, sw_fixed(point->surveyed.z, 3).text,
                is_picked ? sw_fixed(miss.x, 3).text : SW_NO_VALUE,
                is_picked ? sw_fixed(miss.y, 3).text : SW_NO_VALUE,
                is_picked ? sw_fixed(miss.z, 3).text : SW_NO_VALUE,
                is_picked ? sw_fixed(sw_vec3_norm(miss), 3).text : _("not picked"));
}

/* Either the check points, or the others. */
static void add_points(GString *page, const SwMap *map, gboolean of_checks)
{
    g_string_append(page, "<table class=\"numbers\">\n");
    SW_PAGE_ROW(page, "th", _("Name"), _("Easting"), _("Northing"), _("Height"), _("ΔE"), _("ΔN"),
                _("ΔH"), _("Residual"));
    SwVec3 squares = {0};
    guint count = 0;
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        if (point->is_check != of_checks)
            continue;
        add_control_point(page, map, point);
        if (!sw_control_point_is_picked(point))
            continue;
        SwVec3 miss = sw_control_point_residual(point, map);
        squares = sw_vec3_add(squares, sw_vec3(miss.x * miss.x, miss.y * miss.y, miss.z * miss.z));
        count++;
    }
    if (count > 0)
        SW_PAGE_ROW(page, "th", _("RMS"), "", "", "", sw_fixed(sqrt(squares.x / count), 3).text,
                    sw_fixed(sqrt(squares.y / count), 3).text,
                    sw_fixed(sqrt(squares.z / count), 3).text,
                    sw_fixed(sqrt((squares.x + squares.y + squares.z) / count), 3).text);
    g_string_append(page, "</table>\n");
}

static void add_control_points(GString *page, const SwMap *map)
{
    guint n_checks = 0;
    for (guint i = 0; i < map->n_control_points; i++)
        n_checks += map->control_points[i].is_check;
    if (n_checks == map->n_control_points) {
        sw_page_begin_section(page, _("Control Points"), _("The map has no control points."));
    } else {
        sw_page_begin_section(page, _("Control Points"),
                              _("Coordinates are in the system’s unit. A residual is the position "
                                "in the map less the surveyed one, in metres."));
        if (map->georeference.bends)
            sw_page_add(page, "<p>%s</p>\n",
                        _("The map was bent to these points, so their residuals do not show its "
                          "accuracy. Only check points do."));
        add_points(page, map, FALSE);
    }
    if (n_checks == 0)
        return;
    sw_page_begin_section(page, _("Check Points"),
                          _("These were kept out of the fit. Their residuals, in metres, show the "
                            "map’s accuracy."));
    add_points(page, map, TRUE);
}

void sw_report_add_accuracy(GString *page, const SwProjectSource *source, const SwMap *map)
{
    add_surfaces(page, source, map);
    add_gnss(page, map);
    add_control_points(page, map);
    g_autoptr(GPtrArray) doubts = g_ptr_array_new_with_free_func(g_free);
    sw_placement_add_doubts(map, doubts);
    for (guint i = 0; i < doubts->len; i++)
        sw_page_add(page, "<p class=\"verdict check\">%s</p>\n", (const char *)doubts->pdata[i]);
}

#include "output/report/report.h"

#include "base/i18n.h"
#include "output/imu-facts.h"
#include "output/placing/placement-facts.h"
#include "output/report/accuracy.h"
#include "output/report/figures.h"
#include "output/report/page.h"
#include "project/assessment.h"

#define STRETCH_GAP 1.0 /* seconds of good tracking that part two weak stretches */

static const char style[] =
    "body{font:15px/1.45 sans-serif;color:#222;background:#fff;max-width:1000px;margin:2em auto;"
    "padding:0 1em}h1{margin-bottom:.3em}h2{margin:1.6em 0 .4em;font-size:1.2em}"
    "table{border-collapse:collapse}th,td{padding:.2em 1.4em .2em 0;text-align:left;"
    "border-bottom:1px solid #e4e4e4}.numbers td,.numbers th{text-align:right}"
    ".numbers td:first-child,.numbers th:first-child{text-align:left}"
    "svg{max-width:100%;font-size:14px}@supports(aspect-ratio:1){svg{height:auto}}"
    ".framed{border:1px solid #ccc}polyline,path{fill:none;stroke-linejoin:round;"
    "stroke-linecap:round}.path{stroke:#1c71d8;stroke-width:2}.weak{stroke:#ff7800;stroke-width:5}"
    ".loop{stroke:#26a269;stroke-width:6}.grid{stroke:#e4e4e4}.bar{stroke:#222;stroke-width:2}"
    "circle{stroke:#fff;stroke-width:1.5}.start{fill:#1c71d8}.control{fill:#c01c28}"
    ".refused{fill:#9141ac;stroke:none}"
    ".halo{stroke:#fff;stroke-width:4}.note{color:#5e5c64}svg,tr{page-break-inside:avoid}"
    ".verdict{padding:.6em 1em;border-left:6px solid #26a269;background:#f6f5f4}"
    ".verdict.check{border-color:#e5a50a}.verdict.broken{border-color:#c01c28;background:#fbe9e9}";

static double time_at(const GArray *path, guint index)
{
    return g_array_index(path, SwPathPoint, index).elapsed;
}

static double measure_path(const GArray *path, guint first, guint end)
{
    double length = 0;
    for (guint i = first; i < end; i++)
        length += g_array_index(path, SwPathPoint, i).step;
    return length;
}

static void add_summary(GString *page, SwProject *project, const SwMap *map, const SwCrs *crs,
                        const GArray *path)
{
    const SwProjectSource *source = sw_project_get_source(project);
    g_autofree char *recording = g_filename_display_basename(source->path);
    g_autofree char *system = crs ? g_strdup_printf("%s (%s)", crs->name, crs->code) : NULL;
    g_string_append(page, "<table>\n");
    SW_PAGE_ROW(page, "td", _("Recording"), recording);
    SW_PAGE_ROW(page, "td", _("Format"), source->format);
    SW_PAGE_ROW(page, "td", _("Sensor"), _(source->sensor));
    if (sw_project_get_progress(project) < 1)
        SW_PAGE_ROW(page, "td", _("Mapped so far (%)"),
                    sw_fixed(floor(100 * sw_project_get_progress(project)), 0).text);
    SW_PAGE_ROW(page, "td", _("Scans"), sw_fixed(path->len, 0).text);
    SW_PAGE_ROW(page, "td", _("Duration (s)"), sw_fixed(map->duration, 1).text);
    SW_PAGE_ROW(page, "td", _("Length (m)"), sw_fixed(measure_path(path, 0, path->len), 1).text);
    SW_PAGE_ROW(page, "td", _("Keyframes"), sw_fixed(map->n_keyframes, 0).text);
    SW_PAGE_ROW(page, "td", _("Stored points"), sw_fixed((double)map->n_points, 0).text);
    SW_PAGE_ROW(page, "td", _("Coordinate system"), system ? system : _("Local"));
    if (system) {
        SW_PAGE_ROW(page, "td", _("Heights"), sw_map_describe_heights(map));
        SW_PAGE_ROW(page, "td", _("Scale factor"),
                    sw_fixed(sw_projection_get_scale(&map->georeference.projection), 6).text);
    }
    g_auto(GStrv) warnings = sw_project_get_warnings(project);
    g_auto(GStrv) notes = sw_project_get_notes(project);
    for (GStrv warning = warnings; *warning; warning++) {
        gboolean is_note = g_strv_contains((const char *const *)notes, *warning);
        SW_PAGE_ROW(page, "td", is_note ? _("Note") : _("Warning"), *warning);
    }
    g_string_append(page, "</table>\n");
}

static void add_verdict(GString *page, const SwAssessment *assessment)
{
    const char *name = sw_map_verdict_name(assessment->verdict);
    g_autofree char *heading = g_strdup_printf(_("Verdict: %s"), _(name));
    sw_page_add(page, "<p class=\"verdict %s\"><strong>%s</strong><br>%s</p>\n", name, heading,
                sw_assessment_describe(assessment));
}

/* Adds nothing if there are none. */
static void add_problems(GString *page, const GArray *problems, const char *title, const char *note)
{
    if (problems->len == 0)
        return;
    sw_page_begin_section(page, title, note);
    g_string_append(page, "<table>\n");
    SW_PAGE_ROW(page, "th", _("From (s)"), _("To (s)"), _("Problem"), _("What is wrong"),
                _("What to do"));
    for (guint i = 0; i < problems->len; i++) {
        const SwMapProblem *problem = &g_array_index(problems, SwMapProblem, i);
        g_autofree char *fault = sw_map_problem_describe(problem);
        SW_PAGE_ROW(page, "td", sw_fixed(problem->from_elapsed, 1).text,
                    sw_fixed(problem->to_elapsed, 1).text, sw_map_problem_title(problem), fault,
                    sw_map_problem_advise(problem));
    }
    g_string_append(page, "</table>\n");
}

static void add_loop(GString *page, const SwMap *map, const SwEdge *loop)
{
    const SwMapKeyframe *from = &map->keyframes[loop->from], *to = &map->keyframes[loop->to];
    SwPose miss = sw_pose_between(loop->from_from_to,
                                  sw_pose_between(from->map_from_keyframe, to->map_from_keyframe));
    SW_PAGE_ROW(page, "td", sw_fixed(loop->id, 0).text,
                sw_fixed(sw_map_elapsed(map, loop->from), 1).text,
                sw_fixed(sw_map_elapsed(map, loop->to), 1).text,
                loop->contradicts ? _("contradicted") : _(sw_edge_state_name(loop->state)),
                loop->decided_by == SW_DECIDED_BY_PERSON ? _("person") : _("program"),
                sw_fixed(100 * loop->overlap, 0).text, sw_fixed(1000 * loop->residual, 0).text,
                sw_fixed(1000 * sw_vec3_norm(miss.translation), 1).text,
                sw_fixed(sw_quat_angle(miss.rotation) / SW_DEGREE, 3).text);
}

static void add_loops(GString *page, const SwMap *map)
{
    if (map->n_loops == 0) {
        sw_page_begin_section(page, _("Loops"),
                              _("There are no loops, so nothing has corrected the drift."));
        return;
    }
    sw_page_begin_section(
        page, _("Loops"),
        _("The fit is the distance between the matched surfaces. The residual is by how "
          "much the final path departs from the loop."));
    g_string_append(page, "<table class=\"numbers\">\n");
    SW_PAGE_ROW(page, "th", _("Loop"), _("From (s)"), _("To (s)"), _("State"), _("Decided by"),
                _("Overlap (%)"), _("Fit (mm)"), _("Residual (mm)"), _("Residual (°)"));
    for (guint i = 0; i < map->n_loops; i++)
        add_loop(page, map, &map->loops[i]);
    g_string_append(page, "</table>\n");
}

/* Returns the index after the stretch that starts at `first`. */
static guint add_stretch(GString *rows, const GArray *path, guint first)
{
    guint last = first, counts[SW_HEALTH_COUNT] = {0};
    for (guint i = first; i < path->len; i++) {
        SwHealth health = g_array_index(path, SwPathPoint, i).health;
        if ((i > first && g_array_index(path, SwPathPoint, i).is_first) ||
            (health == SW_HEALTH_GOOD && time_at(path, i) > time_at(path, last) + STRETCH_GAP))
            break;
        counts[health]++;
        last = health == SW_HEALTH_GOOD ? last : i;
    }
    SW_PAGE_ROW(
        rows, "td", sw_fixed(time_at(path, first), 1).text, sw_fixed(time_at(path, last), 1).text,
        sw_fixed(measure_path(path, first, last + 1), 1).text,
        sw_fixed(counts[SW_HEALTH_WEAK], 0).text, sw_fixed(counts[SW_HEALTH_RECOVERED], 0).text,
        sw_fixed(counts[SW_HEALTH_LOST], 0).text);
    return last + 1;
}

static void add_stretches(GString *page, const GArray *path)
{
    g_autoptr(GString) rows = g_string_new(NULL);
    for (guint i = 0; i < path->len;) {
        gboolean is_good = g_array_index(path, SwPathPoint, i).health == SW_HEALTH_GOOD;
        i = is_good ? i + 1 : add_stretch(rows, path, i);
    }
    if (rows->len == 0) {
        sw_page_begin_section(page, _("Weak Stretches"), _("Every scan was tracked well."));
        return;
    }
    sw_page_begin_section(
        page, _("Weak Stretches"),
        _("Scans where the scene left a direction free, where the tracker had to search "
          "for its place, and where the pose is a guess."));
    g_string_append(page, "<table class=\"numbers\">\n");
    SW_PAGE_ROW(page, "th", _("From (s)"), _("To (s)"), _("Length (m)"), _("Weak"), _("Recovered"),
                _("Lost"));
    g_string_append_printf(page, "%s</table>\n", rows->str);
}

static void add_imu(GString *page, const SwImuFinding *imu)
{
    if (imu->verdict == SW_IMU_ABSENT)
        return;
    sw_page_begin_section(page, _("IMU"), sw_imu_finding_describe(imu));
    g_string_append(page, "<table>\n");
    SW_PAGE_ROW(page, "td", _("Stream"), imu->stream);
    SW_PAGE_ROW(page, "td", _("Scans with IMU (%)"), sw_fixed(100 * imu->used_share, 1).text);
    sw_page_take_facts(page, sw_imu_facts(imu));
    g_string_append(page, "</table>\n");
}

static void add_settings(GString *page, const SwSettings *settings)
{
    sw_page_begin_section(page, _("Settings"), NULL);
    g_string_append(page, "<table>\n");
    SW_PAGE_ROW(page, "th", _("Setting"), _("Key"), _("Value"), _("Default"));
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        g_autofree char *value = sw_settings_format(settings, info);
        g_autofree char *shown = g_strjoin(" ", *value ? value : SW_NO_VALUE, info->unit, NULL);
        SW_PAGE_ROW(page, "td", _(info->title), info->key, shown,
                    *info->initial ? info->initial : SW_NO_VALUE);
    }
    g_string_append(page, "</table>\n");
}

static gboolean add_figures(GString *page, const SwMap *map, const GArray *path,
                            SwPointStream *stream, GError **error)
{
    sw_page_begin_section(
        page, _("Top View"),
        _("The y axis, or grid north, points up. The path is blue, weak stretches are "
          "orange, loops green, control points red and refused GNSS fixes purple."));
    if (!sw_figure_add_top_view(page, map, path, stream, error))
        return FALSE;
    sw_page_begin_section(page, _("Height Profile"), NULL);
    sw_figure_add_profile(page, map, path);
    return TRUE;
}

GString *sw_report_new(SwProject *project, const SwMap *map, const SwCrs *crs,
                       SwPointStream *stream, GError **error)
{
    g_autoptr(GString) page = g_string_new("<!DOCTYPE html>\n<html>\n<head>\n");
    g_autoptr(GArray) path = sw_map_compute_path(map);
    g_autofree char *name = g_filename_display_basename(sw_project_get_path(project));
    sw_page_add(
        page,
        "<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n"
        "<title>%s</title>\n",
        name);
    g_string_append_printf(page, "<style>%s</style>\n</head>\n<body>\n", style);
    sw_page_add(page, "<h1>%s</h1>\n", name);
    g_auto(SwAssessment) assessment = sw_assess(map);
    add_verdict(page, &assessment);
    add_summary(page, project, map, crs, path);
    add_problems(page, assessment.problems, _("Problems"), NULL);
    add_problems(
        page, assessment.dismissed, _("Dismissed Problems"),
        _("A person dismissed these. They were not mended, and the verdict leaves them out."));
    if (path->len > 0 && !add_figures(page, map, path, stream, error))
        return NULL;
    add_loops(page, map);
    add_stretches(page, path);
    add_imu(page, &map->imu);
    sw_report_add_accuracy(page, sw_project_get_source(project), map);
    add_settings(page, &sw_project_get_source(project)->settings);
    g_string_append(page, "<p class=\"note\">Scanweave " SW_VERSION "</p>\n</body>\n</html>\n");
    return g_steal_pointer(&page);
}

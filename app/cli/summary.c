#include "summary.h"

#include "base/i18n.h"
#include "verdict.h"

static void add_path(SwResult *result, const SwMap *map)
{
    g_autoptr(GArray) path = sw_map_compute_path(map);
    const SwPathPoint *points = (const SwPathPoint *)path->data;
    const char *names[SW_HEALTH_COUNT];
    gint64 counts[SW_HEALTH_COUNT] = {0};
    double length = 0;
    for (SwHealth health = 0; health < SW_HEALTH_COUNT; health++)
        names[health] = sw_health_name(health);
    for (guint i = 0; i < path->len; i++) {
        counts[points[i].health]++;
        length += points[i].step;
    }
    sw_result_add_count(result, "scans", _("Scans"), path->len);
    sw_result_add_number(result, "duration_s", _("Duration"), map->duration, 1, "s");
    sw_result_add_number(result, "length_m", _("Length"), length, 1, "m");
    sw_result_add_tally(result, "health", _("Tracking"), names, counts, G_N_ELEMENTS(counts));
}

static void add_loops(SwResult *result, const SwMap *map)
{
    static const SwEdgeState states[] = {SW_EDGE_ACCEPTED, SW_EDGE_PROPOSED, SW_EDGE_REJECTED};
    const char *names[G_N_ELEMENTS(states)];
    gint64 counts[G_N_ELEMENTS(states)] = {0};
    for (gsize i = 0; i < G_N_ELEMENTS(states); i++) {
        names[i] = sw_edge_state_name(states[i]);
        for (guint at = 0; at < map->n_loops; at++)
            counts[i] += map->loops[at].state == states[i];
    }
    sw_result_add_tally(result, "loops", _("Loops"), names, counts, G_N_ELEMENTS(counts));
}

void sw_print_project_summary(SwMapper *mapper, const char *path, gboolean json)
{
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    const SwProjectSource *source = sw_project_get_source(sw_mapper_get_project(mapper));
    const SwMap *map = snapshot->map;
    gboolean finished = snapshot->state == SW_MAPPER_FINISHED;

    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_text(result, "project", _("Project"), path);
    sw_result_add_text(result, "recording", _("Recording"), source->path);
    sw_result_add_text(result, "format", _("Format"), source->format);
    sw_result_add_text(result, "sensor", _("Sensor"), _(source->sensor));
    sw_result_add_flag(result, "finished", finished);
    sw_result_add_number(result, "mapped_pct", finished ? NULL : _("Mapped"),
                         100 * snapshot->progress, 0, "%");
    add_path(result, map);
    sw_result_add_count(result, "keyframes", _("Keyframes"), map->n_keyframes);
    sw_result_add_count(result, "points", _("Stored points"), map->n_points);
    add_loops(result, map);
    sw_result_add_count(result, "control_points",
                        map->n_control_points > 0 ? _("Control points") : NULL,
                        map->n_control_points);
    sw_result_add_text(result, "crs", _("Coordinate system"), map->crs);
    sw_result_add_text(result, "undo", _("Undo"), map->undo_name);
    sw_result_add_text(result, "redo", _("Redo"), map->redo_name);
    sw_result_add_list(result, "warnings", NULL, (const char *const *)snapshot->warnings);
    sw_result_add_list(result, "notes", NULL, (const char *const *)snapshot->notes);
    g_auto(SwAssessment) assessment = sw_assess(map);
    sw_result_add_assessment(result, &assessment);
    sw_result_print(result, json);
    if (!json && assessment.problems->len + assessment.dismissed->len > 0) {
        g_print("\n");
        sw_print_problems(&assessment);
    }
}

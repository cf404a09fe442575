#include "summary.h"

#include "base/i18n.h"
#include "output/imu-facts.h"
#include "placement.h"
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

static void add_calibration(JsonBuilder *builder, const SwImuCalibration *found)
{
    SwVec3 at = found->sensor_from_imu.translation;
    SwQuat turn = found->sensor_from_imu.rotation;
    sw_json_add_numbers(builder, "sensor_from_imu",
                        (double[7]){at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w}, 7);
    sw_json_add_number(builder, "time_offset_s", found->time_offset);
    const char *keys[] = {"gyro_scale", "gyro_bias", "accel_bias"};
    const SwVec3 vectors[] = {found->gyro_scale, found->gyro_bias, found->force_bias};
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++)
        sw_json_add_numbers(builder, keys[i], (double[3]){vectors[i].x, vectors[i].y, vectors[i].z},
                            3);
    sw_json_add_number(builder, "accel_scale", found->force_scale);
}

static void add_imu(SwResult *result, const SwImuFinding *imu)
{
    JsonBuilder *builder = json_builder_set_member_name(sw_result_get_builder(result), "imu");
    if (imu->verdict == SW_IMU_ABSENT) {
        json_builder_add_null_value(builder);
        return;
    }
    gboolean is_used = imu->verdict == SW_IMU_USED;
    json_builder_begin_object(builder);
    sw_result_add_flag(result, "used", is_used);
    sw_result_add_text(result, "stream", _("IMU"), imu->stream);
    sw_result_add_text(result, "text", "", sw_imu_finding_describe(imu));
    sw_result_add_number(result, "used_pct", is_used ? _("Scans with IMU") : NULL,
                         100 * imu->used_share, 0, "%");
    if (is_used) {
        add_calibration(builder, &imu->calibration);
    } else {
        sw_json_add_text(builder, "sensor_from_imu", NULL);
        sw_json_add_text(builder, "time_offset_s", NULL);
    }
    json_builder_end_object(builder);
    g_auto(GStrv) facts = sw_imu_facts(imu);
    for (GStrv fact = facts; *fact; fact += 2)
        sw_result_add_line(result, fact[0], fact[1]);
}

void sw_result_add_refinement(SwResult *result, const SwProjectSource *source, const SwMap *map,
                              SwThickness thickness)
{
    gboolean is_found = !isnan(sw_map_get_elevation(map, source->id));
    sw_result_add_number(result, "elevation_deg", is_found ? _("Beam correction") : NULL,
                         sw_project_source_elevation(source, map), 3, "°");
    sw_result_add_number(result, "thickness_before_m", _("Thickness before"), thickness.before, 4,
                         "m");
    sw_result_add_number(result, "thickness_m", _("Thickness"), thickness.after, 4, "m");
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
    add_imu(result, &map->imu);
    sw_result_add_refinement(result, source, map,
                             sw_map_is_refined(map) ? map->thickness : (SwThickness){NAN, NAN});
    sw_result_add_count(result, "control_points",
                        map->n_control_points > 0 ? _("Control points") : NULL,
                        map->n_control_points);
    sw_result_add_text(result, "crs", _("Coordinate system"), map->crs);
    sw_result_add_georeference(result, map);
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

/* The readers of the text files that a user brings besides a recording. */
#include "targets.h"

#include "graph/g2o.h"
#include "input/gnss/fix-table.h"
#include "input/gnss/nmea.h"
#include "output/evaluation.h"
#include "output/placing/control-points.h"

gboolean fuzz_fixes(SwBytes input, gconstpointer detail)
{
    g_autofree char *path = fuzz_write("fixes", input);
    g_autoptr(GError) error = NULL;
    g_autoptr(SwGnssTrack) track = sw_is_nmea_log(path) ? sw_nmea_read(path, 1.7e9, &error)
                                                        : sw_fix_table_read(path, NULL, &error);
    if (!track)
        return fuzz_check_refusal(error, path);
    sw_gnss_track_tidy(track);
    for (guint i = 0; i < track->fixes->len; i++) {
        const SwFix *fix = &g_array_index(track->fixes, SwFix, i);
        g_assert_true(isfinite(fix->time + fix->height + fix->vertical) && fix->horizontal > 0 &&
                      fabs(fix->latitude) <= 90 && fabs(fix->longitude) <= 180);
    }
    return track->fixes->len > 0;
}

gboolean fuzz_graph(SwBytes input, gconstpointer detail)
{
    g_autofree char *path = fuzz_write("graph.g2o", input);
    g_autoptr(GError) error = NULL;
    g_autoptr(SwG2o) graph = sw_g2o_read(path, &error);
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    SwG2oSummary summary;
    if (!graph || !sw_g2o_optimize(graph, &summary, warnings, &error))
        return fuzz_check_refusal(error, path);
    g_free(sw_g2o_to_text(graph));
    return TRUE;
}

gboolean fuzz_path(SwBytes input, gconstpointer detail)
{
    g_autofree char *file = fuzz_write("path.tum", input);
    g_autoptr(GError) error = NULL;
    gboolean has_times;
    g_autoptr(GArray) path = sw_path_read(file, &has_times, &error);
    if (!path)
        return fuzz_check_refusal(error, file);
    SwEvaluation evaluation;
    sw_path_recognise(file);
    sw_path_apply_calibration(path, file, NULL);
    sw_evaluate(path, path, &evaluation);
    return TRUE;
}

gboolean fuzz_control_points(SwBytes input, gconstpointer detail)
{
    const SwMapKeyframe keyframe = {
        .map_from_keyframe = SW_POSE_IDENTITY, .low = {-99, -99, -99}, .high = {99, 99, 99}};
    const SwMap map = {
        .n_keyframes = 1, .keyframes = &keyframe, .world_from_map = SW_POSE_IDENTITY};
    g_autofree char *path = fuzz_write("points.csv", input);
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) read = sw_control_points_read(path, &map, 1, NULL, 0, &error);
    if (!read)
        return fuzz_check_refusal(error, path);
    const SwControlPoint *points = (const SwControlPoint *)read->data;
    for (guint i = 0; i < read->len; i++)
        g_assert_true(g_utf8_validate(points[i].name, -1, NULL) &&
                      isfinite(sw_vec3_norm(points[i].surveyed)));
    SwPose fitted;
    if (sw_control_points_fit(points, read->len, &map, &fitted, NULL))
        g_assert_true(isfinite(sw_vec3_norm(fitted.translation)));
    return TRUE;
}

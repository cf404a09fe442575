/* Refining a ride whose beams are read too low. */
#include "ride.h"

#define BEAM_ERROR 0.25 /* degrees */

typedef struct {
    SwSimulation *street;
    SwMapper *mapper;
} Site;

static void set_up(Site *site, gconstpointer has_true_beams)
{
    site->street = sw_simulate_street();
    site->street->duration = 6;
    g_autofree char *folder = sw_test_path("street"), *scans = sw_test_path("street/scans");
    g_autofree char *path = sw_test_path("street.scanweave");
    g_assert_true(sw_simulation_write_folder(site->street, folder, NULL, NULL));
    SwSettings settings = sw_settings_default();
    settings.elevation = has_true_beams ? 0 : -BEAM_ERROR;
    site->mapper = sw_mapper_create(scans, path, &settings, FALSE, NULL);
    sw_snapshot_unref(ride_wait(site->mapper, SW_MAPPER_FINISHED));
}

static void tear_down(Site *site, gconstpointer data)
{
    g_object_unref(site->mapper);
    sw_simulation_free(site->street);
}

static SwMap *map_of(const Site *site)
{
    return sw_project_get_map(sw_mapper_get_project(site->mapper));
}

static SwMap *edit(const Site *site, SwEdit change)
{
    g_autoptr(GError) error = NULL;
    sw_mapper_edit(site->mapper, &change, NULL, &error);
    g_assert_no_error(error);
    return map_of(site);
}

static gboolean is_same_shape(const SwMap *a, const SwMap *b)
{
    gboolean is_same = a->thickness.after == b->thickness.after;
    for (guint id = 0; id < a->n_keyframes; id++)
        is_same &= sw_poses_equal(a->keyframes[id].map_from_keyframe,
                                  b->keyframes[id].map_from_keyframe) &&
                   a->keyframes[id].correction.elevation == b->keyframes[id].correction.elevation;
    return is_same;
}

static double measure_path_error(const Site *site, const SwMap *map)
{
    g_autoptr(GArray) path = sw_map_compute_path(map);
    SwPose start = sw_simulation_pose(site->street, 0);
    double worst = 0;
    for (guint i = 0; i < path->len; i++) {
        const SwPathPoint *point = &g_array_index(path, SwPathPoint, i);
        SwPose truth = sw_pose_between(start, sw_simulation_pose(site->street, point->elapsed));
        worst =
            fmax(worst, sw_vec3_distance(point->map_from_sensor.translation, truth.translation));
    }
    return worst;
}

/* The mean height of the exported points on the far ground, which is at 0. */
static double measure_far_ground(const Site *site, gboolean full)
{
    SwPose start = sw_simulation_pose(site->street, 0);
    SwExportOptions options = sw_export_options_default();
    options.full = full;
    options.ascii = options.keep_moving = TRUE;
    options.min_range = 15;
    options.to = 1;
    options.box.high.z = 0.1 - start.translation.z;
    g_autofree char *path = sw_test_path("ground.ply"), *text = NULL;
    g_assert_true(sw_mapper_export(site->mapper, path, &options, NULL, NULL, NULL, NULL, NULL));
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    double sum = 0, count = 0;
    for (char *at = strstr(text, "end_header\n") + strlen("end_header\n"); *at; at++) {
        double numbers[4];
        for (int i = 0; i < 4; i++)
            numbers[i] = g_ascii_strtod(at, &at);
        sum += sw_pose_apply(start, sw_vec3(numbers[0], numbers[1], numbers[2])).z;
        count++;
    }
    g_assert_cmpfloat(count, >, 300);
    return sum / count;
}

static void test_calibrates(Site *site, gconstpointer data)
{
    g_autoptr(SwMap) tracked = map_of(site);
    g_assert_cmpfloat(measure_far_ground(site, TRUE), <, -0.06);
    g_autoptr(SwMap) refined = edit(site, (SwEdit){SW_EDIT_REFINE, .threads = 1});
    g_assert_cmpstr(refined->undo_name, ==, "Refine the Map");
    g_assert_cmpfloat_with_epsilon(sw_map_get_elevation(refined, SW_FIRST_RECORDING) / SW_DEGREE,
                                   BEAM_ERROR, 0.06);
    g_assert_cmpfloat(refined->thickness.after, <, 0.97 * refined->thickness.before);
    g_test_message("off by %.3f m, and then by %.3f m", measure_path_error(site, tracked),
                   measure_path_error(site, refined));
    g_assert_cmpfloat(measure_path_error(site, refined), <,
                      measure_path_error(site, tracked) / 2.5);
    g_assert_cmpfloat_with_epsilon(measure_far_ground(site, FALSE), 0, 0.035);
    g_assert_cmpfloat_with_epsilon(measure_far_ground(site, TRUE), 0, 0.035);

    /* A second time gains nothing, and so is no edit. */
    g_autoptr(SwMap) again = edit(site, (SwEdit){SW_EDIT_REFINE});
    g_assert_true(again == refined);

    int keyframe = 3;
    sw_map_unref(edit(site, (SwEdit){SW_EDIT_DISABLE_STEP, &keyframe, 1}));
    g_autoptr(SwMap) edited = edit(site, (SwEdit){SW_EDIT_ENABLE_STEP, &keyframe, 1});
    g_assert_true(is_same_shape(edited, refined));

    for (int i = 0; i < 2; i++)
        sw_map_unref(edit(site, (SwEdit){SW_EDIT_UNDO}));
    g_autoptr(SwMap) undone = edit(site, (SwEdit){SW_EDIT_UNDO});
    g_assert_true(is_same_shape(undone, tracked));
    g_autoptr(SwMap) parallel = edit(site, (SwEdit){SW_EDIT_REFINE, .threads = 3});
    g_assert_true(is_same_shape(parallel, refined));

    g_autofree char *path = sw_test_path("street.scanweave");
    g_assert_true(sw_mapper_close(site->mapper, NULL));
    g_autoptr(SwProject) reopened = sw_project_open(path, NULL);
    g_autoptr(SwMap) stored = sw_project_get_map(reopened);
    g_assert_true(is_same_shape(stored, refined));
}

static void test_true_beams(Site *site, gconstpointer data)
{
    g_autoptr(SwMap) tracked = map_of(site), refined = edit(site, (SwEdit){SW_EDIT_REFINE});
    g_assert_true(isnan(sw_map_get_elevation(refined, SW_FIRST_RECORDING)));
    g_assert_cmpfloat(measure_path_error(site, refined), <,
                      measure_path_error(site, tracked) + 0.005);
}

static void cancel_midway(double share, gpointer cancellable)
{
    if (share > 0.5)
        g_cancellable_cancel(cancellable);
}

static void test_cancel(Site *site, gconstpointer data)
{
    g_autoptr(SwMap) before = map_of(site);
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GError) error = NULL;
    SwEdit change = {SW_EDIT_REFINE, .progress = cancel_midway, .progress_data = cancellable,
                     .cancellable = cancellable};
    g_assert_false(sw_mapper_edit(site->mapper, &change, NULL, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    g_autoptr(SwMap) after = edit(site, (SwEdit){SW_EDIT_SET_CRS, .crs = "32632"});
    g_assert_true(is_same_shape(after, before));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add("/refining/calibrates", Site, NULL, set_up, test_calibrates, tear_down);
    g_test_add("/refining/true-beams", Site, "true", set_up, test_true_beams, tear_down);
    g_test_add("/refining/cancel", Site, NULL, set_up, test_cancel, tear_down);
    return g_test_run();
}

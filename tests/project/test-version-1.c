/* version-1.scanweave is one second of the demo's simulated ride, in format 1. It is never made
 * anew: whatever it says here, every later release must read from it. */
#include "project/assessment.h"
#include "sample.h"

static SwProject *open_copy(void)
{
    g_autofree char *kept =
        g_test_build_filename(G_TEST_DIST, "project", "version-1.scanweave", NULL);
    g_autofree char *path = sw_test_path("copy.scanweave");
    g_autofree char *content = NULL;
    gsize size;
    g_assert_true(g_file_get_contents(kept, &content, &size, NULL));
    g_assert_true(g_file_set_contents(path, content, (gssize)size, NULL));
    return sample_open(path);
}

static void test_map(void)
{
    g_autoptr(SwProject) project = open_copy();
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_assert_cmpstr(sw_project_get_source(project)->sensor, ==, "Velodyne VLP-16");
    g_assert_cmpfloat(sw_project_get_source(project)->settings.max_range, ==, 30);
    g_assert_cmpfloat(sw_project_get_progress(project), ==, 1);
    g_assert_true(map->n_keyframes == 4 && map->n_scans == 10 && map->n_points == 611);
    g_assert_cmpstr(map->crs, ==, "EPSG:25832");
    g_assert_cmpstr(map->control_points[0].name, ==, "Süd");

    g_autoptr(GArray) path = sw_map_compute_path(map);
    SwPathPoint last = g_array_index(path, SwPathPoint, path->len - 1);
    SwPose expected = {{499998.262805, 5400000.201811, 102.054114},
                       {0.004394766, -0.021160156, 0.063108436, 0.997772649}};
    g_assert_cmpfloat_with_epsilon(last.time, 1700000003.981312, 1e-6);
    sw_assert_pose_near(sw_pose_compose(map->world_from_map, last.map_from_sensor), expected, 1e-5,
                        1e-6);
}

/* The sums were worked out with a separate decoder, from the layout in docs/project-file.md. */
static void test_cloud(void)
{
    g_autoptr(SwProject) project = open_copy();
    g_auto(SwCloud) cloud = {0};
    g_assert_true(sw_project_load_cloud(project, 2, &cloud, NULL));
    g_assert_cmpuint(cloud.count, ==, 157);
    const float *channels[] = {cloud.x, cloud.y, cloud.z, cloud.intensity, cloud.time};
    static const double sums[] = {566.9609375, 239.9921875, 61.7109375, 16488, 0.79625845};
    for (gsize c = 0; c < G_N_ELEMENTS(channels); c++) {
        double sum = 0;
        for (guint i = 0; i < cloud.count; i++)
            sum += channels[c][i];
        g_assert_cmpfloat_with_epsilon(sum, sums[c], 1e-6);
    }
}

static void test_log(void)
{
    g_autoptr(SwProject) project = open_copy();
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_assert_cmpstr(map->undo_name, ==, "Change the Control Points");
    g_assert_cmpstr(map->redo_name, ==, "Disable the Step to Keyframe 2");
    g_assert_cmpint(map->loops[0].state, ==, SW_EDGE_REJECTED);

    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
    g_assert_true(sw_draft_undo(draft, NULL));
    g_assert_true(draft->control_points->len == 0 && !*draft->crs);
    g_assert_true(sw_draft_undo(draft, NULL));
    g_assert_cmpint(sw_draft_find_edge(draft, 1)->state, ==, SW_EDGE_ACCEPTED);
    g_assert_cmpfloat(sw_draft_find_edge(draft, 1)->from_from_to.translation.x, ==, 3.4);
    g_assert_true(sw_draft_undo(draft, NULL));
    g_assert_null(sw_draft_find_edge(draft, 1));
    g_assert_true(sw_draft_commit(draft, NULL));
}

/* Its release called steps good that it had never checked. */
static void test_verdict(void)
{
    g_autoptr(SwProject) project = open_copy();
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_auto(SwAssessment) assessment = sw_assess(map);
    g_assert_cmpint(assessment.verdict, ==, SW_MAP_CHECK);
    g_assert_cmpuint(assessment.problems->len, ==, 1);
    g_assert_cmpint(sw_assessment_problem(&assessment, 0)->key.kind, ==, SW_PROBLEM_UNCHECKED);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/version-1/map", test_map);
    g_test_add_func("/version-1/cloud", test_cloud);
    g_test_add_func("/version-1/log", test_log);
    g_test_add_func("/version-1/verdict", test_verdict);
    return g_test_run();
}

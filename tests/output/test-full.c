/* Exports that read the recording again. */
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "mapper/mapper.h"
#include "output/points/scan-reader.h"
#include "support/support.h"

/* Thinning goes back in the recording for each tile, and must find the very same scans. */
static void assert_any_order(SwProject *project)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_assert_cmpuint(map->n_keyframes, >, 2);

    SwScanReader *reader = sw_scan_reader_new(project, NULL, NULL, NULL);
    g_autoptr(GPtrArray) seen = g_ptr_array_new_with_free_func((GDestroyNotify)sw_cloud_free);
    for (guint step = 0; step < 2 * map->n_keyframes; step++) {
        guint id = MIN(step, 2 * map->n_keyframes - 1 - step);
        const SwSweep *sweep = &g_array_index(map->keyframes[id].keyframe->sweeps, SwSweep, 0);
        SwCloud *cloud = sw_cloud_new();
        g_ptr_array_add(seen, cloud);
        g_assert_true(sw_scan_reader_read(reader, sweep, cloud, NULL));
        const SwCloud *first = seen->pdata[id];
        g_assert_cmpuint(cloud->count, >, 1000);
        g_assert_cmpmem(cloud->x, cloud->count * sizeof(float), first->x,
                        first->count * sizeof(float));
    }
    sw_scan_reader_free(reader);
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* The lines of a thinned export as text, in the file's order. */
static GStrv export_lines(SwProject *project, guint tile_points)
{
    g_autofree char *path = sw_test_path("thinned.ply"), *text = NULL;
    SwExportOptions options = sw_export_options_default();
    options.full = options.ascii = TRUE;
    options.voxel = 0.5;
    options.tile_points = tile_points;
    g_assert_true(sw_export(project, path, &options, NULL, NULL, NULL, NULL, NULL));
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    GPtrArray *lines = g_ptr_array_new_null_terminated(0, NULL, TRUE);
    for (char *rest = text; rest;)
        g_ptr_array_add(lines, g_strdup(strsep(&rest, "\n")));
    return (GStrv)g_ptr_array_free(lines, FALSE);
}

/* Tiles change the order of the points, and nothing else. */
static void assert_same_in_tiles(SwProject *project)
{
    g_auto(GStrv) whole = export_lines(project, 0), tiled = export_lines(project, 100000);
    g_assert_cmpuint(g_strv_length(whole), >, 5000);
    g_assert_false(g_strv_equal((const char *const *)whole, (const char *const *)tiled));
    qsort(whole, g_strv_length(whole), sizeof *whole, compare_lines);
    qsort(tiled, g_strv_length(tiled), sizeof *tiled, compare_lines);
    g_assert_cmpstrv(tiled, whole);
}

static void test_recording(gconstpointer name)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 3;
    g_autofree char *recording = sw_test_path(name), *path = sw_test_path("site.scanweave");
    g_assert_true(g_str_has_suffix(name, ".pcap")
                      ? sw_simulation_write_capture(street, recording, NULL, NULL)
                      : sw_simulation_write_folder(street, recording, NULL, NULL));
    SwSettings settings = sw_settings_default();
    settings.from = 0.35;
    settings.loops = SW_LOOPS_OFF;
    g_autoptr(SwMapper) mapper = sw_mapper_create(recording, path, &settings, TRUE, NULL);
    g_assert_true(sw_mapper_wait(mapper, NULL));
    assert_any_order(sw_mapper_get_project(mapper));
    assert_same_in_tiles(sw_mapper_get_project(mapper));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_data_func("/full/folder", "street", test_recording);
    g_test_add_data_func("/full/capture", "street.pcap", test_recording);
    return g_test_run();
}

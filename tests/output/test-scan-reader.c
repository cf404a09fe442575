#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "mapper/mapper.h"
#include "output/points/scan-reader.h"
#include "support/support.h"

/* Thinning goes back in the recording for each tile, and must find the very same scans. */
static void assert_any_order(const char *recording)
{
    SwSettings settings = sw_settings_default();
    settings.from = 0.35;
    settings.loops = SW_LOOPS_OFF;
    g_autofree char *path = sw_test_path("site.scanweave");
    g_autoptr(SwMapper) mapper = sw_mapper_create(recording, path, &settings, TRUE, NULL);
    g_assert_true(sw_mapper_wait(mapper, NULL));
    SwProject *project = sw_mapper_get_project(mapper);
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

static void test_any_order(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 3;
    g_autofree char *folder = sw_test_path("street"), *scans = sw_test_path("street/scans");
    g_autofree char *capture = sw_test_path("street.pcap");
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
    g_assert_true(sw_simulation_write_capture(street, capture, NULL, NULL));
    assert_any_order(scans);
    assert_any_order(capture);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/scan-reader/any-order", test_any_order);
    return g_test_run();
}

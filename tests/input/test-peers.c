/* Runs the checks of test_peers.py and test_imu_peers.py, each of which needs its own wheel and
 * some the sample files. */
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "support/support.h"

#define STATUS_SKIPPED 77

static void write_course(void)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    g_autofree char *folder = sw_test_path("course");
    village->duration = 2;
    g_assert_true(sw_simulation_write_folder(village, folder, NULL, NULL));
}

static void write_ride(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_autofree char *folder = sw_test_path("ride"), *samples = sw_test_path("ride/imu.csv");
    SwSimulatedImu imu = sw_simulated_imu(4);
    street->duration = 5;
    street->sway = 0.4;
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
    g_assert_true(sw_simulation_write_imu(street, &imu, samples, NULL));
}

static void test_check(gconstpointer name)
{
    const char *python = g_getenv("SCANWEAVE_PYTHON");
    if (!python || !*python) {
        g_test_skip("needs SCANWEAVE_PYTHON, a Python with tests/requirements.txt");
        return;
    }
    if (g_str_has_suffix(name, "bags"))
        write_course();
    if (g_str_equal(name, "imu_path"))
        write_ride();
    g_autofree char *folder = sw_test_path(".");
    g_autofree char *script = g_test_build_filename(
        G_TEST_DIST, "input", g_str_has_prefix(name, "imu") ? "test_imu_peers.py" : "test_peers.py",
        NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(GSubprocess) process =
        g_subprocess_new(G_SUBPROCESS_FLAGS_NONE, &error, python, "-B", script, name, folder, NULL);
    g_assert_no_error(error);
    g_assert_true(g_subprocess_wait(process, NULL, NULL));
    if (g_subprocess_get_exit_status(process) == STATUS_SKIPPED)
        g_test_skip("needs a wheel that SCANWEAVE_PYTHON lacks, or SCANWEAVE_TEST_DATA");
    else
        g_assert_true(g_subprocess_get_successful(process));
}

int main(int argc, char **argv)
{
    static const char *const checks[] = {
        "bags",     "links",          "velodyne",           "hdl64e",           "vls128",
        "ouster",   "ouster_digests", "ouster_profiles",    "reference_clouds", "las",
        "imu_bags", "imu_ouster",     "imu_ouster_profile", "imu_messages",     "imu_kitti",
        "imu_path"};
    sw_test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(checks); i++) {
        g_autofree char *name = g_strconcat("/peers/", checks[i], NULL);
        g_test_add_data_func(name, checks[i], test_check);
    }
    return g_test_run();
}

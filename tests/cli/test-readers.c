/* Hands the program's files to independent readers, through Python. */
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "program.h"

#define STATUS_SKIPPED 77

static const char *find_python(void)
{
    const char *python = g_getenv("SCANWEAVE_PYTHON");
    if (python && *python)
        return python;
    g_test_skip("needs SCANWEAVE_PYTHON, a Python with tests/requirements.txt");
    return NULL;
}

static void run_check(const char *python, const char *file, const char *name)
{
    g_autofree char *folder = sw_test_path(".");
    g_autofree char *script = g_test_build_filename(G_TEST_DIST, "cli", file, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_setenv(launcher, "HOME", folder, TRUE); /* evo keeps settings there */
    g_subprocess_launcher_set_stdout_file_path(launcher, "/dev/null");
    g_autoptr(GSubprocess) process =
        g_subprocess_launcher_spawn(launcher, &error, python, "-B", script, name, folder, NULL);
    g_assert_no_error(error);
    g_assert_true(g_subprocess_wait(process, NULL, NULL));
    if (g_subprocess_get_exit_status(process) == STATUS_SKIPPED)
        g_test_skip("needs a package of tests/requirements.txt, or PROJ's EGM96 grid");
    else
        g_assert_true(g_subprocess_get_successful(process));
}

static void test_files(gconstpointer name)
{
    const char *python = find_python();
    if (!python)
        return;
    sw_cli_write_street(3);
    sw_cli_expect("map street/scans -o street.scanweave", 0, "Keyframes");
    run_check(python, "test_readers.py", name);
}

/* The ride turns a corner, so that places along it settle every rotation. */
static void test_placing(gconstpointer name)
{
    const char *python = find_python();
    if (!python)
        return;
    g_autoptr(SwSimulation) village = sw_simulate_village();
    g_autofree char *folder = sw_test_path("ride");
    village->sensor.columns = 360;
    village->duration = g_str_equal(name, "bending") ? 28 : 14;
    g_assert_true(sw_simulation_write_folder(village, folder, NULL, NULL));
    run_check(python, "test_placing.py", name);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_data_func("/readers/laspy-and-plyfile", "clouds", test_files);
    g_test_add_data_func("/readers/evo", "evaluation", test_files);
    g_test_add_data_func("/readers/pyproj/utm", "utm", test_placing);
    g_test_add_data_func("/readers/pyproj/feet", "feet", test_placing);
    g_test_add_data_func("/readers/pyproj/heights", "heights", test_placing);
    g_test_add_data_func("/readers/pyproj/bending", "bending", test_placing);
    g_test_add_data_func("/readers/pyproj/bag", "bag", test_placing);
    return g_test_run();
}

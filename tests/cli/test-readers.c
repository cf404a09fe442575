/* Hands the program's files to independent readers, through test_readers.py. */
#include "program.h"

#define STATUS_SKIPPED 77

static void run_check(const char *name)
{
    const char *python = g_getenv("SCANWEAVE_PYTHON");
    if (!python || !*python) {
        g_test_skip("needs SCANWEAVE_PYTHON, a Python with tests/requirements.txt");
        return;
    }
    sw_cli_write_street(3);
    sw_cli_expect("map street/scans -o street.scanweave", 0, "Keyframes");

    g_autofree char *folder = sw_test_path(".");
    g_autofree char *script = g_test_build_filename(G_TEST_DIST, "cli", "test_readers.py", NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_setenv(launcher, "HOME", folder, TRUE); /* evo keeps settings there */
    g_subprocess_launcher_set_stdout_file_path(launcher, "/dev/null");
    g_autoptr(GSubprocess) process =
        g_subprocess_launcher_spawn(launcher, &error, python, script, name, folder, NULL);
    g_assert_no_error(error);
    g_assert_true(g_subprocess_wait(process, NULL, NULL));
    if (g_subprocess_get_exit_status(process) == STATUS_SKIPPED)
        g_test_skip("SCANWEAVE_PYTHON lacks a package of tests/requirements.txt");
    else
        g_assert_true(g_subprocess_get_successful(process));
}

static void test_clouds(void)
{
    run_check("clouds");
}

static void test_evaluation(void)
{
    run_check("evaluation");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/readers/laspy-and-plyfile", test_clouds);
    g_test_add_func("/readers/evo", test_evaluation);
    return g_test_run();
}

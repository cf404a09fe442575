#include "support/support.h"

#include <ftw.h>
#include <stdio.h>

static char *scratch_root;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch_root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    g_free(scratch_root);
}

/* G_TEST_OPTION_ISOLATE_DIRS would do this, but leaks in GLib 2.74. */
void sw_test_init(int *argc, char ***argv)
{
    scratch_root = g_dir_make_tmp("scanweave-test-XXXXXX", NULL);
    g_assert_nonnull(scratch_root);
    g_assert_cmpint(atexit(remove_scratch), ==, 0);
    const char *variables[] = {"HOME",          "XDG_CACHE_HOME", "XDG_CONFIG_HOME",
                               "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"};
    for (guint i = 0; i < G_N_ELEMENTS(variables); i++)
        g_setenv(variables[i], scratch_root, TRUE);
    g_test_init(argc, argv, NULL);
}

char *sw_test_path(const char *name)
{
    g_autofree char *folder = g_build_filename(scratch_root, g_test_get_path(), NULL);
    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    return g_build_filename(folder, name, NULL);
}

char *sw_test_data(const char *name)
{
    const char *folder = g_getenv("SCANWEAVE_TEST_DATA");
    g_autofree char *path = folder ? g_build_filename(folder, name, NULL) : NULL;
    if (path && g_file_test(path, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&path);
    g_test_skip_printf("needs %s under SCANWEAVE_TEST_DATA", name);
    return NULL;
}

char *sw_test_locale_folder(void)
{
    g_autofree char *locale = sw_test_path("de_DE"), *numbers = sw_test_path("de_DE/LC_NUMERIC");
    char *command[] = {"localedef", "-i", "de_DE", "-f", "ISO-8859-1", locale, NULL};
    if (!g_file_test(numbers, G_FILE_TEST_EXISTS))
        g_spawn_sync(NULL, command, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL, NULL,
                     NULL, NULL, NULL, NULL, NULL);
    if (g_file_test(numbers, G_FILE_TEST_EXISTS))
        return g_path_get_dirname(locale);
    g_test_skip("needs the sources of the de_DE locale");
    return NULL;
}

SwVec3 sw_test_random_vec3(SwRandom *random, double limit)
{
    double x = sw_random_uniform(random, -limit, limit);
    double y = sw_random_uniform(random, -limit, limit);
    return sw_vec3(x, y, sw_random_uniform(random, -limit, limit));
}

SwPose sw_test_random_pose(SwRandom *random, double metres, double radians)
{
    SwVec3 translation = sw_test_random_vec3(random, metres);
    return (SwPose){translation, sw_quat_exp(sw_test_random_vec3(random, radians))};
}

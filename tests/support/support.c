#include "support/support.h"

void sw_test_init(int *argc, char ***argv)
{
    g_test_init(argc, argv, G_TEST_OPTION_ISOLATE_DIRS, NULL);
}

char *sw_test_path(const char *name)
{
    g_autofree char *folder = g_build_filename(g_get_user_cache_dir(), "scratch", NULL);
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

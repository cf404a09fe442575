/* Projects where SQLite's write-ahead log cannot have its shared index. */
#include "sample.h"
#include "support/network-mount.h"

#include <glib/gstdio.h>

static gboolean has_companion(const char *path, const char *suffix)
{
    g_autofree char *companion = g_strconcat(path, suffix, NULL);
    return g_file_test(companion, G_FILE_TEST_EXISTS);
}

static void assert_keyframes(SwProject *project, guint count)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_auto(SwCloud) cloud = {0};
    g_assert_cmpuint(map->n_keyframes, ==, count);
    g_assert_true(sw_project_load_cloud(project, (int)count - 1, &cloud, NULL));
    g_assert_cmpuint(cloud.count, ==, SAMPLE_POINTS);
}

static void test_mapping(void)
{
    const long types[] = {EXT4_SUPER_MAGIC, NFS_SUPER_MAGIC, 0xFE534D42, 0x65735546, V9FS_MAGIC};
    g_autofree char *path = sw_test_path("map.scanweave");
    for (gsize i = 0; i < G_N_ELEMENTS(types); i++) {
        mounted_type = types[i];
        g_autoptr(SwProject) project = sample_create(path);
        g_assert_cmpint(has_companion(path, "-wal"), ==, i == 0);
        g_assert_cmpint(has_companion(path, "-shm"), ==, i == 0);

        SwProject *beside = sample_open(path);
        g_assert_true(sample_add_keyframe(project, SAMPLE_KEYFRAMES, NULL));
        assert_keyframes(beside, SAMPLE_KEYFRAMES);
        sw_project_free(beside);
        g_assert_true(sw_project_close(project, NULL));
        g_assert_no_errno(g_unlink(path));
    }
}

/* A copy of a project and its log, as a crash leaves them. The caller frees the path. */
static char *copy_while_mapping(void)
{
    g_autofree char *source = sw_test_path("source.scanweave");
    char *path = sw_test_path("map.scanweave");
    mounted_type = EXT4_SUPER_MAGIC;
    SwProject *project = sample_create(source);
    for (int i = 0; i < 2; i++) {
        g_autofree char *from = g_strconcat(source, i ? "-wal" : "", NULL);
        g_autofree char *to = g_strconcat(path, i ? "-wal" : "", NULL), *content = NULL;
        gsize size = 0;
        g_assert_true(g_file_get_contents(from, &content, &size, NULL));
        g_assert_true(g_file_set_contents(to, content, (gssize)size, NULL));
    }
    sw_project_free(project);
    return path;
}

static void test_resuming(void)
{
    g_autofree char *path = copy_while_mapping();
    mounted_type = NFS_SUPER_MAGIC;
    g_autoptr(SwProject) project = sample_open(path);
    assert_keyframes(project, SAMPLE_KEYFRAMES);
    g_assert_false(has_companion(path, "-shm"));
    g_assert_true(sample_add_keyframe(project, SAMPLE_KEYFRAMES, NULL));
    g_assert_false(has_companion(path, "-wal") || has_companion(path, "-shm"));
    g_autoptr(SwProject) beside = sample_open(path);
    assert_keyframes(beside, SAMPLE_KEYFRAMES + 1);
}

static void test_read_only(void)
{
    g_autofree char *path = copy_while_mapping();
    g_assert_no_errno(g_chmod(path, 0444));
    g_autoptr(SwProject) project = sample_open(path);
    assert_keyframes(project, SAMPLE_KEYFRAMES);
    g_assert_true(sw_project_close(project, NULL));
    g_assert_true(has_companion(path, "-wal"));
    g_assert_false(has_companion(path, "-shm"));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/network/mapping", test_mapping);
    g_test_add_func("/network/resuming", test_resuming);
    g_test_add_func("/network/read-only", test_read_only);
    return g_test_run();
}

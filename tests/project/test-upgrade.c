/* From format 1 to the present one. */
#include "sample.h"

#include <glib/gstdio.h>
#include <sqlite3.h>

#define NO_TIMES "The points carry no times. Scans are taken as rigid."

static GBytes *read_file(const char *path)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    g_assert_nonnull(file);
    return g_bytes_new(g_mapped_file_get_contents(file), g_mapped_file_get_length(file));
}

static int append_row(void *text, int count, char **values, char **names)
{
    g_string_append_printf(text, "%s;", values[0]);
    return 0;
}

static char *query(const char *path, const char *sql)
{
    GString *text = g_string_new(NULL);
    sqlite3 *handle;
    g_assert_cmpint(sqlite3_open(path, &handle), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_exec(handle, sql, append_row, text, NULL), ==, SQLITE_OK);
    sqlite3_close(handle);
    return g_string_free(text, FALSE);
}

/* Unfinished, with a warning and what has since become a note. */
static char *write_old_project(void)
{
    g_autofree char *kept =
        g_test_build_filename(G_TEST_DIST, "project", "version-1.scanweave", NULL);
    g_autoptr(GBytes) bytes = read_file(kept);
    char *path = sw_test_path("old.scanweave");
    g_assert_true(g_file_set_contents(path, g_bytes_get_data(bytes, NULL),
                                      (gssize)g_bytes_get_size(bytes), NULL));
    g_free(query(path, "UPDATE recordings SET progress = 0.5; DELETE FROM warnings;"
                       "INSERT INTO warnings VALUES (1, 'cut off'), (2, '" NO_TIMES "')"));
    return path;
}

static void assert_whole(SwProject *project)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_assert_cmpstr(map->undo_name, ==, "Change the Control Points");
    g_assert_cmpuint(map->n_recordings, ==, 1);
    g_assert_cmpint(map->keyframes[0].keyframe->predecessor, ==, SW_NO_KEYFRAME);
    g_assert_cmpint(map->keyframes[2].keyframe->predecessor, ==, 1);
    g_auto(GStrv) warnings = sw_project_get_warnings(project);
    g_auto(GStrv) notes = sw_project_get_notes(project);
    g_assert_cmpstrv(warnings, ((const char *[]){"cut off", NO_TIMES, NULL}));
    g_assert_cmpstrv(notes, ((const char *[]){NO_TIMES, NULL}));
    g_auto(SwCloud) cloud = {0};
    g_assert_true(sw_project_load_cloud(project, 2, &cloud, NULL));
    g_assert_cmpuint(cloud.count, ==, 157);
}

static void test_reading_writes_nothing(void)
{
    g_autofree char *path = write_old_project();
    g_autoptr(GBytes) before = read_file(path);
    for (int round = 0; round < 2; round++) {
        g_autoptr(SwProject) first = sample_open(path);
        g_autoptr(SwProject) second = sample_open(path);
        g_assert_false(sw_project_check_writable(second, NULL));
        assert_whole(first);
        assert_whole(second);
        g_assert_cmpint(g_chmod(path, 0400), ==, 0);
    }
    g_autoptr(GBytes) after = read_file(path);
    g_assert_true(g_bytes_equal(before, after));
}

static void test_dropped_change_keeps_the_format(void)
{
    g_autofree char *path = write_old_project();
    g_autoptr(SwProject) project = sample_open(path);
    for (int round = 0; round < 2; round++) {
        g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
        g_assert_true(sw_draft_undo(draft, NULL));
    }
    assert_whole(project);
    g_autofree char *version = query(path, "PRAGMA user_version");
    g_assert_cmpstr(version, ==, "1;");
}

static void test_first_change_upgrades(void)
{
    g_autofree char *path = write_old_project();
    SwProject *project = sample_open(path);
    g_autoptr(SwProject) beside = sample_open(path);
    g_assert_true(sample_add_keyframe(project, 4, NULL));
    g_assert_true(sample_add_keyframe(project, 5, NULL));
    assert_whole(beside);
    sw_project_free(project);
    g_autoptr(SwProject) reopened = sample_open(path);
    assert_whole(reopened);

    static const char *const layout =
        "PRAGMA user_version; SELECT sql FROM sqlite_schema ORDER BY name";
    g_autofree char *fresh_path = sw_test_path("new.scanweave");
    sw_project_free(sample_create(fresh_path));
    g_autofree char *upgraded = query(path, layout);
    g_autofree char *fresh = query(fresh_path, layout);
    g_assert_true(g_str_has_prefix(upgraded, "2;"));
    g_assert_cmpstr(upgraded, ==, fresh);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/upgrade/reading-writes-nothing", test_reading_writes_nothing);
    g_test_add_func("/upgrade/dropped-change", test_dropped_change_keeps_the_format);
    g_test_add_func("/upgrade/first-change", test_first_change_upgrades);
    return g_test_run();
}

#include "sample.h"

#include <sqlite3.h>

static GBytes *read_file(const char *path)
{
    char *content;
    gsize size;
    g_assert_true(g_file_get_contents(path, &content, &size, NULL));
    return g_bytes_new_take(content, size);
}

static void write_file(const char *path, gconstpointer content, gsize size)
{
    g_assert_true(
        g_file_set_contents_full(path, content, size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

static GBytes *make_sound_file(const char *path)
{
    SwProject *project = sample_create(path);
    g_assert_true(sample_accept_loop(project, NULL));
    sw_project_free(project);
    return read_file(path);
}

static void write_altered(const char *path, GBytes *sound, const char *sql)
{
    write_file(path, g_bytes_get_data(sound, NULL), g_bytes_get_size(sound));
    sqlite3 *handle;
    g_assert_cmpint(sqlite3_open(path, &handle), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_exec(handle, sql, NULL, NULL, NULL), ==, SQLITE_OK);
    sqlite3_close(handle);
}

/* Reads all that there is to read. */
static gboolean use_project(const char *path, GError **error)
{
    g_autoptr(SwProject) project = sw_project_open(path, error);
    if (!project)
        return FALSE;
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_array_unref(sw_map_compute_path(map));
    g_auto(SwCloud) cloud = {0};
    for (guint id = 0; id < map->n_keyframes; id++) {
        if (!sw_project_load_cloud(project, (int)id, &cloud, error))
            return FALSE;
    }
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, error);
    return draft && sw_draft_undo(draft, error);
}

static void test_odd_values(void)
{
    static const char *const changes[] = {
        "DROP TABLE clouds",
        "DROP TABLE edits",
        "ALTER TABLE edges DROP COLUMN doubt",
        "ALTER TABLE warnings RENAME TO w; CREATE VIEW warnings AS SELECT * FROM w",
        "DELETE FROM placements",
        "UPDATE placements SET crs = printf('%500d', 1)",
        "INSERT INTO control_points VALUES (1, 0, 1, 'a', 99, zeroblob(24), zeroblob(24), 0)",
        ("INSERT INTO control_points VALUES (1, 0, 1, CAST(x'ff' AS TEXT), 0, zeroblob(24), "
         "zeroblob(24), 0)"),
        "REPLACE INTO georeferences VALUES (0, 1, x'00', 0, 0, 0, zeroblob(24), 0, zeroblob(24))",
        "UPDATE sweeps SET turn = 2",
        "INSERT INTO refinements VALUES (1, 'thick', 0)",
        ("INSERT INTO refinements VALUES (1, 1, 1); "
         "INSERT INTO corrections VALUES (1, 99, 0, 0, x'')"),
        "UPDATE places SET ground = x'00'",
        "UPDATE places SET keyframe = 99 WHERE keyframe = 0",
        "UPDATE edges SET id = 7 WHERE id = -1",
        "UPDATE edits SET kind = 99",
        "DELETE FROM recordings",
        "UPDATE recordings SET progress = 7",
        "DELETE FROM keyframes WHERE id = 1",
        "DELETE FROM keyframes",
        "UPDATE keyframes SET predecessor = 0 WHERE id = 2",
        "UPDATE keyframes SET predecessor = -1",
        "UPDATE keyframes SET recording = 2 WHERE id = 1",
        "UPDATE keyframes SET time = 'noon'",
        "UPDATE keyframes SET voxel = 1e999",
        "UPDATE keyframes SET points = 4000000000",
        "UPDATE keyframes SET points = points - 1",
        "DELETE FROM poses WHERE keyframe = 2",
        "UPDATE poses SET pose = zeroblob(56)",
        "UPDATE poses SET pose = x'00'",
        "DELETE FROM sweeps WHERE keyframe = 3",
        "UPDATE sweeps SET keyframe = -1",
        "UPDATE sweeps SET health = 9",
        "UPDATE sweeps SET knot_count = 600",
        "UPDATE edges SET to_keyframe = 99",
        "UPDATE edges SET to_keyframe = from_keyframe",
        "UPDATE edges SET state = NULL",
        "UPDATE edit_edges SET from_keyframe = 99",
        "UPDATE edits SET moves_world = 1",
        "DELETE FROM clouds WHERE keyframe = 2",
        "UPDATE clouds SET data = substr(data, 1, 500)",
        "UPDATE clouds SET data = x''",
    };
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GBytes) sound = make_sound_file(path);
    g_assert_true(use_project(path, NULL));
    for (gsize i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_test_message("%s", changes[i]);
        g_autoptr(GError) error = NULL;
        write_altered(path, sound, changes[i]);
        g_assert_false(use_project(path, &error));
        assert_failure(&error, SW_ERROR_DAMAGED, path);
    }
}

static void assert_refused_untouched(const char *path, const char *words)
{
    g_autoptr(GBytes) before = read_file(path);
    g_autoptr(GError) error = NULL;
    g_assert_null(sw_project_open(path, &error));
    g_assert_nonnull(strstr(error->message, words));
    assert_failure(&error, SW_ERROR_UNSUPPORTED, path);
    g_autoptr(GBytes) after = read_file(path);
    g_assert_true(g_bytes_equal(before, after));
}

static void test_foreign_files(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GBytes) sound = make_sound_file(path);
    write_altered(path, sound, "PRAGMA user_version = 3");
    assert_refused_untouched(path, "newer");
    write_altered(path, sound, "PRAGMA application_id = 0; PRAGMA journal_mode = WAL");
    assert_refused_untouched(path, "not a Scanweave project");
    write_file(path, "", 0);
    assert_refused_untouched(path, "not a Scanweave project");
    g_autofree char *text = g_strnfill(5000, 'x');
    write_file(path, text, 5000);
    assert_refused_untouched(path, "not a Scanweave project");

    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_path_get_dirname(path);
    g_assert_null(sw_project_open(folder, &error));
    assert_failure(&error, SW_ERROR_UNSUPPORTED, folder);
    g_autofree char *missing = sw_test_path("missing.scanweave");
    g_assert_null(sw_project_open(missing, &error));
    assert_failure(&error, SW_ERROR_IO, missing);
    g_assert_false(g_file_test(missing, G_FILE_TEST_EXISTS));
}

static void test_harmless_additions(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GBytes) sound = make_sound_file(path);
    write_altered(path, sound,
                  "INSERT INTO settings VALUES (1, 'later.key', 'on');"
                  "CREATE TRIGGER t AFTER INSERT ON poses BEGIN DELETE FROM clouds; END");
    SwProject *project = sample_open(path);
    g_auto(GStrv) warnings = sw_project_get_warnings(project);
    g_assert_nonnull(strstr(warnings[0], "later.key"));
    g_assert_true(sample_add_keyframe(project, SAMPLE_KEYFRAMES, NULL));
    sw_project_free(project);
    g_assert_true(use_project(path, NULL));
}

static void test_broken_bytes(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GBytes) sound = make_sound_file(path);
    gsize size = g_bytes_get_size(sound);
    SwRandom random = {5};
    guint refused = 0;
    for (int round = 0; round < 400; round++) {
        g_autofree guint8 *bytes = g_memdup2(g_bytes_get_data(sound, NULL), size);
        for (int changed = 0; changed < 3;) {
            guint at = sw_random_index(&random, size);
            if (bytes[at] != 0) { /* most of so small a file is free space */
                bytes[at] = (guint8)sw_random_bits(&random);
                changed++;
            }
        }
        write_file(path, bytes, round % 10 == 0 ? sw_random_index(&random, size) : size);
        g_autoptr(GError) error = NULL;
        if (!use_project(path, &error)) {
            g_assert_true(g_str_has_prefix(error->message, path));
            g_assert_true(g_utf8_validate(error->message, -1, NULL));
            refused++;
        }
    }
    g_assert_cmpuint(refused, >, 300);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/damage/odd-values", test_odd_values);
    g_test_add_func("/damage/foreign-files", test_foreign_files);
    g_test_add_func("/damage/harmless-additions", test_harmless_additions);
    g_test_add_func("/damage/broken-bytes", test_broken_bytes);
    return g_test_run();
}

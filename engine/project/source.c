/* The rows that say which recording a project is made from, and with which settings. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

/* Both are absolute and canonical. */
static char *path_from_project(const char *project_path, const char *path)
{
    gsize shared = 0;
    for (gsize i = 0; path[i] && path[i] == project_path[i]; i++) {
        if (path[i] == G_DIR_SEPARATOR)
            shared = i + 1;
    }
    GString *relative = g_string_new(NULL);
    for (const char *at = project_path + shared; *at; at++) {
        if (*at == G_DIR_SEPARATOR)
            g_string_append(relative, ".." G_DIR_SEPARATOR_S);
    }
    return g_string_free(g_string_append(relative, path + shared), FALSE);
}

static gboolean store_path(SwDatabase *database, const char *project_path, int recording,
                           const char *recording_path, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(recording_path, NULL);
    g_autofree char *relative = path_from_project(project_path, absolute);
    return sw_database_run(
        database, "UPDATE recordings SET relative_path = ?, absolute_path = ? WHERE id = ?",
        SW_VALUES(SW_TEXT(relative), SW_TEXT(absolute), SW_INTEGER(recording)), error);
}

/* A file of poses is kept in both ways too. A topic stays as it is. */
static gboolean store_poses(SwDatabase *database, const char *project_path, int recording,
                            const char *poses, GError **error)
{
    if (!g_file_test(poses, G_FILE_TEST_IS_REGULAR))
        return TRUE;
    g_autofree char *absolute = g_canonicalize_filename(poses, NULL);
    g_autofree char *relative = path_from_project(project_path, absolute);
    return sw_database_run(
               database,
               "UPDATE settings SET value = ? WHERE recording = ? AND key = 'input.poses'",
               SW_VALUES(SW_TEXT(absolute), SW_INTEGER(recording)), error) &&
           sw_database_run(database, "INSERT OR REPLACE INTO pose_files VALUES (?, ?)",
                           SW_VALUES(SW_INTEGER(recording), SW_TEXT(relative)), error);
}

/* `relative` starts from the folder that holds `neighbour`. */
static void prefer_poses_at(SwSettings *settings, const char *neighbour, const char *relative)
{
    g_autofree char *folder = g_path_get_dirname(neighbour);
    g_autofree char *path = g_canonicalize_filename(relative, folder);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        sw_settings_set(settings, "input.poses", path, NULL);
}

SwSettings sw_project_source_move(const SwProjectSource *source, const char *recording_path)
{
    SwSettings settings = source->settings;
    if (g_path_is_absolute(settings.poses) && !g_file_test(settings.poses, G_FILE_TEST_EXISTS)) {
        g_autofree char *relative = path_from_project(source->path, settings.poses);
        g_autofree char *absolute = g_canonicalize_filename(recording_path, NULL);
        prefer_poses_at(&settings, absolute, relative);
    }
    return settings;
}

gboolean sw_draft_relocate_source(SwDraft *draft, const char *recording_path, const char *poses,
                                  GError **error)
{
    SwProject *project = sw_draft_get_project(draft);
    int id = project->source.id;
    return store_path(project->database, project->absolute_path, id, recording_path, error) &&
           store_poses(project->database, project->absolute_path, id, poses, error);
}

gboolean sw_source_insert(SwDatabase *database, const char *project_path,
                          const SwProjectSource *source, GError **error)
{
    const int id = SW_FIRST_RECORDING;
    SwSettings settings = source->settings;
    if (g_file_test(settings.imu_stream, G_FILE_TEST_EXISTS)) { /* for resuming from elsewhere */
        g_autofree char *absolute = g_canonicalize_filename(settings.imu_stream, NULL);
        g_strlcpy(settings.imu_stream, absolute, sizeof settings.imu_stream);
    }
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        /* The number of threads belongs to the machine, and changes no result. */
        if (info->offset == offsetof(SwSettings, threads))
            continue;
        g_autofree char *value = sw_settings_format(&settings, info);
        if (!sw_database_run(database, "INSERT INTO settings VALUES (?, ?, ?)",
                             SW_VALUES(SW_INTEGER(id), SW_TEXT(info->key), SW_TEXT(value)), error))
            return FALSE;
    }
    return sw_database_run(database, "INSERT INTO recordings VALUES (?, '', '', ?, ?, ?, 0, 1)",
                           SW_VALUES(SW_INTEGER(id), SW_TEXT(source->fingerprint),
                                     SW_TEXT(source->format), SW_TEXT(source->sensor)),
                           error) &&
           store_path(database, project_path, id, source->path, error) &&
           store_poses(database, project_path, id, source->settings.poses, error);
}

static const char *keep_text(SwProject *project, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return g_string_chunk_insert(project->strings, valid);
}

static void load_recording(SwRow *row, gpointer data)
{
    SwProject *project = data;
    g_autofree char *folder = g_path_get_dirname(project->absolute_path);
    g_autofree char *moved_along = g_canonicalize_filename(sw_row_text(row), folder);
    g_autofree char *left_behind = g_canonicalize_filename(sw_row_text(row), folder);
    gboolean is_behind = !g_file_test(moved_along, G_FILE_TEST_EXISTS) &&
                         g_file_test(left_behind, G_FILE_TEST_EXISTS);
    SwProjectSource *source = &project->source;
    source->path = g_string_chunk_insert(project->strings, is_behind ? left_behind : moved_along);
    source->fingerprint = keep_text(project, sw_row_text(row));
    source->format = keep_text(project, sw_row_text(row));
    source->sensor = keep_text(project, sw_row_text(row));
    project->draft.progress = sw_row_number(row, 0, 1);
    project->steps_were_checked = sw_row_integer(row, FALSE, TRUE);
    source->id = sw_row_integer(row, SW_FIRST_RECORDING, G_MAXINT);
}

/* A setting from a later release is no reason to withhold the map. */
static void load_setting(SwRow *row, gpointer data)
{
    SwProject *project = data;
    const char *key = sw_row_text(row);
    const char *value = sw_row_text(row);
    g_autoptr(GError) error = NULL;
    if (!sw_settings_set(&project->source.settings, key, value, &error))
        g_ptr_array_add(
            project->warnings,
            sw_warning_new(FALSE, _("A setting of the project is ignored: %s"), error->message));
}

static void load_pose_file(SwRow *row, gpointer data)
{
    SwProject *project = data;
    prefer_poses_at(&project->source.settings, project->absolute_path, sw_row_text(row));
}

gboolean sw_source_load(SwProject *project, GError **error)
{
    project->source.settings = sw_settings_default();
    if (!sw_database_query(project->database, "recordings",
                           "SELECT relative_path, absolute_path, fingerprint, format, sensor, "
                           "progress, steps_were_checked, id FROM recordings ORDER BY id LIMIT 1",
                           NULL, load_recording, project, error))
        return FALSE;
    if (!project->source.path)
        return sw_database_fail_table(project->database, "recordings", error);
    const SwValue *id = SW_VALUES(SW_INTEGER(project->source.id));
    return sw_database_query(project->database, "settings",
                             "SELECT key, value FROM settings WHERE recording = ?", id,
                             load_setting, project, error) &&
           sw_database_query(project->database, "pose_files",
                             "SELECT relative_path FROM pose_files WHERE recording = ?", id,
                             load_pose_file, project, error);
}

SwRecording *sw_project_source_open(const SwProjectSource *source, const char *path, double skipped,
                                    GError **error)
{
    SwSettings settings = source->settings;
    settings.poses[0] = '\0'; /* the project has its own */
    settings.imu = SW_IMU_OFF;
    settings.from += skipped;
    g_autoptr(SwRecording) recording = sw_recording_open(path, &settings, error);
    if (!recording ||
        g_str_equal(sw_recording_get_info(recording)->fingerprint, source->fingerprint))
        return g_steal_pointer(&recording);
    sw_fail(error, SW_ERROR_UNSUPPORTED, path,
            _("is not the recording that the project was made from"));
    return NULL;
}

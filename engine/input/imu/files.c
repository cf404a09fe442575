#include "input/imu/files.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/containers/file-names.h"
#include "input/imu/columns.h"
#include "input/imu/csv.h"
#include "input/imu/oxts.h"

static void add_table(const char *folder, const char *name, GPtrArray *names)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    guint64 ids = sw_imu_csv_list_ids(path);
    if (!(ids & (ids - 1)))
        g_ptr_array_add(names, g_strdup(path));
    for (guint id = 0; ids & (ids - 1) && id < SW_MAX_IMU_IDS; id++)
        if (ids >> id & 1)
            g_ptr_array_add(names, g_strdup_printf("%s:%u", path, id));
}

static void add_tables(const char *folder, GPtrArray *names)
{
    g_autoptr(GDir) directory = g_dir_open(folder, 0, NULL);
    g_autofree char *plain = NULL, *numbered = NULL;
    for (const char *name; directory && (name = g_dir_read_name(directory));) {
        char **best = g_ascii_strcasecmp(name, "imu.csv") == 0 ? &plain
                      : sw_imu_csv_is_numbered(name)           ? &numbered
                                                               : NULL;
        if (best && (!*best || sw_file_names_compare(name, *best) < 0)) {
            g_free(*best);
            *best = g_strdup(name);
        }
    }
    if (plain)
        add_table(folder, plain, names);
    if (numbered)
        add_table(folder, numbered, names);
}

static void add_oxts(const char *drive, GPtrArray *names)
{
    g_autofree char *folder = g_build_filename(drive, "oxts", NULL);
    if (sw_is_oxts_folder(folder))
        g_ptr_array_add(names, g_steal_pointer(&folder));
}

/* A drive's "sync" folder has one record for each scan, and its "extract" folder all at 100 Hz. */
static void add_kitti_drive(const char *scan_folder, GPtrArray *names)
{
    g_autofree char *drive = g_canonicalize_filename("../..", scan_folder);
    if (g_str_has_suffix(drive, "_sync")) {
        g_autofree char *unsynced =
            g_strdup_printf("%.*s_extract", (int)(strlen(drive) - strlen("_sync")), drive);
        add_oxts(unsynced, names);
    }
    add_oxts(drive, names);
}

void sw_imu_files_list(const SwSource *scans, const SwSourceContext *context, GPtrArray *names)
{
    g_autoptr(GPtrArray) places = sw_source_list_places(scans, context);
    for (guint i = 0; i < places->len; i++)
        add_tables(places->pdata[i], names);
    if (scans->folder && g_str_has_suffix(scans->folder, "/velodyne_points/data"))
        add_kitti_drive(scans->folder, names);
}

/* The path in a name, or NULL if there is no such file. */
static char *split_name(const char *name, guint *id)
{
    const char *colon = strrchr(name, ':');
    guint64 number = 0;
    *id = SW_IMU_FIRST_ID;
    if (g_file_test(name, G_FILE_TEST_EXISTS) || g_file_test(name, G_FILE_TEST_IS_SYMLINK))
        return g_strdup(name);
    if (!colon || !g_ascii_string_to_unsigned(colon + 1, 10, 0, SW_MAX_IMU_IDS - 1, &number, NULL))
        return NULL;
    g_autofree char *path = g_strndup(name, (gsize)(colon - name));
    *id = (guint)number;
    return sw_imu_csv_list_ids(path) >> number & 1 ? g_steal_pointer(&path) : NULL;
}

char *sw_imu_file_find(const char *wanted, const SwSource *scans, const SwSourceContext *context)
{
    g_autoptr(GPtrArray) places = sw_source_list_places(scans, context);
    for (guint i = 0, id = 0; i <= places->len; i++) {
        g_autofree char *name =
            g_canonicalize_filename(wanted, i > 0 ? places->pdata[i - 1] : NULL);
        g_autofree char *path = split_name(name, &id);
        if (path)
            return g_steal_pointer(&name);
    }
    return NULL;
}

SwMeasurementSource *sw_imu_file_open(const char *name, const SwSource *scans,
                                      const SwSourceContext *context, GError **error)
{
    guint id = 0;
    g_autofree char *path = split_name(name, &id);
    if (scans->lacks_stamps) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, name,
                _("cannot be matched to scans that have no times. Name these by their times, or "
                  "list them in a times.txt"));
        return NULL;
    }
    if (sw_is_oxts_folder(name))
        return sw_oxts_open(name, context->warnings, error);
    return sw_imu_csv_open(path ? path : name, id, scans->first_time, context->warnings, error);
}

#include "input/poses/candidates.h"

#include "input/containers/file-names.h"
#include "input/messages/pose-messages.h"
#include "input/poses/path-file.h"

#define MAX_TRIED_FILES 32 /* in a folder, which may hold thousands of scans as text */

static gboolean may_hold_poses(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    static const char *const endings[] = {".tum", ".kitti", ".txt", ".csv"};
    /* A longer number is a scan's; KITTI's sequences have two digits. */
    for (gsize i = 0; i < G_N_ELEMENTS(endings); i++) {
        if (g_str_has_suffix(lower, endings[i]))
            return strspn(name, "0123456789") <= 2;
    }
    return FALSE;
}

static void add_files(GStrvBuilder *found, const char *folder)
{
    g_autoptr(GPtrArray) names = sw_file_names_list(folder);
    for (guint i = 0, tried = 0; names && i < names->len && tried < MAX_TRIED_FILES; i++) {
        if (!may_hold_poses(names->pdata[i]))
            continue;
        tried++;
        g_autofree char *path = g_build_filename(folder, names->pdata[i], NULL);
        if (sw_path_recognise(path))
            g_strv_builder_add(found, path);
    }
}

/* KITTI keeps the poses of sequences/07 in poses/07.txt. */
static void add_kitti_file(GStrvBuilder *found, const char *sequence)
{
    g_autofree char *number = g_path_get_basename(sequence);
    g_autofree char *relative = g_strdup_printf("../../poses/%s.txt", number);
    g_autofree char *path = g_canonicalize_filename(relative, sequence);
    if (sw_path_recognise(path))
        g_strv_builder_add(found, path);
}

GStrv sw_pose_candidates_list(const char *recording_path, const SwChannels *channels)
{
    g_autoptr(GStrvBuilder) found = g_strv_builder_new();
    for (guint i = 0; channels && i < channels->all->len; i++) {
        const SwChannel *channel = channels->all->pdata[i];
        if (sw_channel_has_poses(channel) && !sw_channel_has_static_transforms(channel))
            g_strv_builder_add(found, channel->name);
    }
    g_autofree char *path = g_canonicalize_filename(recording_path, NULL);
    g_autofree char *parent = g_path_get_dirname(path);
    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        add_files(found, path);
        add_kitti_file(found, path);
        add_kitti_file(found, parent);
    }
    add_files(found, parent);
    return g_strv_builder_end(found);
}

char *sw_pose_calibration_find(const char *pose_file, const char *recording_path)
{
    const char *const places[][2] = {{recording_path, "calib.txt"},
                                     {recording_path, "../calib.txt"},
                                     {pose_file, "../calib.txt"}};
    for (gsize i = 0; i < G_N_ELEMENTS(places); i++) {
        g_autofree char *base = g_canonicalize_filename(places[i][0], NULL);
        g_autofree char *path = g_canonicalize_filename(places[i][1], base);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return g_steal_pointer(&path);
    }
    return NULL;
}

#include "targets.h"

#include "input/sensors/sensor.h"

#include <glib/gstdio.h>
#include <math.h>

const FuzzTarget fuzz_targets[] = {
    {"pcap", fuzz_file, "\xD4\xC3\xB2\xA1"},
    {"pcapng", fuzz_file, "\n\r\r\n"},
    {"rosbag", fuzz_file, "#ROSBAG V2.0\n"},
    {"rosbag2", fuzz_file, "SQLite format 3"},
    {"mcap", fuzz_file, "\x89MCAP0\r\n"},
    {"streams", fuzz_file, "\x89MCAP0\r\n"}, /* from seeds of rigs and short messages */
    {"zstd", fuzz_file, "\x28\xB5\x2F\xFD"},
    {"lvx", fuzz_file, "livox_tech"},
    {"livox-csv", fuzz_file, "Version"},
    {"pcd", fuzz_file, "# .PCD"},
    {"ply", fuzz_file, "ply"},
    {"las", fuzz_file, "LASF"},
    {"text", fuzz_file, ""},
    {"bare", fuzz_bare},
    {"folder", fuzz_folder},
    {"stamps", fuzz_stamps},
    {"message", fuzz_message},
    {"pose-message", fuzz_pose_message},
    {"velodyne", fuzz_packets, &sw_velodyne_family},
    {"ouster", fuzz_packets, &sw_ouster_family},
    {"hesai", fuzz_packets, &sw_hesai_family},
    {"robosense", fuzz_packets, &sw_robosense_family},
    {"livox", fuzz_packets, &sw_livox_family},
    {"unitree", fuzz_packets, &sw_unitree_family},
    {"calibration", fuzz_calibration},
    {"ouster-metadata", fuzz_ouster_metadata},
    {"imu-table", fuzz_imu_table},
    {"imu-stream", fuzz_imu_stream},
    {"oxts", fuzz_oxts},
    {"fixes", fuzz_fixes},
    {"graph", fuzz_graph},
    {"path", fuzz_path},
    {"control-points", fuzz_control_points},
    {"project", fuzz_project},
    {"project-cloud", fuzz_project_cloud},
    {NULL},
};

static char *folder;

void fuzz_remove_files(void)
{
    g_autoptr(GDir) directory = folder ? g_dir_open(folder, 0, NULL) : NULL;
    for (const char *name; directory && (name = g_dir_read_name(directory));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        g_unlink(path);
    }
}

static void remove_folder(void)
{
    fuzz_remove_files();
    g_rmdir(folder);
    g_free(folder);
}

char *fuzz_write(const char *name, SwBytes content)
{
    if (!folder) {
        folder = g_dir_make_tmp("scanweave-fuzz-XXXXXX", NULL);
        g_assert_nonnull(folder);
        g_assert_cmpint(atexit(remove_folder), ==, 0);
    }
    char *path = g_build_filename(folder, name, NULL);
    g_unlink(path);
    g_assert_true(g_file_set_contents_full(path, (const char *)content.data, (gssize)content.size,
                                           G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    return path;
}

gboolean fuzz_check_refusal(const GError *error, const char *path)
{
    g_assert_true(error && strstr(error->message, path) &&
                  g_utf8_validate(error->message, -1, NULL));
    return FALSE;
}

void fuzz_check_scan(const SwScan *scan)
{
    const SwCloud *cloud = &scan->cloud;
    g_assert_true(isfinite(scan->time));
    for (guint i = 0; i < cloud->count; i++)
        g_assert_true(isfinite(cloud->x[i] + cloud->y[i] + cloud->z[i] + cloud->intensity[i] +
                               cloud->time[i]));
}

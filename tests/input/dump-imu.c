/* For checks against other readers: dump-imu RECORDING [KEY=VALUE]... prints a line for each of the
 * IMU's samples, with its time, rates and forces. With --raw before a file, it prints all that this
 * holds as they were stamped, and needs no LiDAR. */
#include "input/feed.h"
#include "input/imu/decoding.h"
#include "input/recording.h"

#include <stdio.h>

static void print(double time, SwImuReading imu)
{
    printf("%.7f %.17g %.17g %.17g %.17g %.17g %.17g\n", time, imu.rate.x, imu.rate.y, imu.rate.z,
           imu.force.x, imu.force.y, imu.force.z);
}

static void dump_raw(char *path, GError **error)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new();
    g_autoptr(SwChannels) channels = sw_channels_new();
    g_ptr_array_add(paths, path);
    g_autoptr(SwFeed) feed = sw_feed_open(paths, channels, NULL, NULL, error);
    SwImuMessage imu;
    for (SwMessage message; feed && sw_feed_next(feed, &message, error);)
        if (sw_imu_decode(&message, &imu) == SW_IMU_DECODED)
            for (guint i = 0; i < imu.count; i++)
                print(imu.samples[i].stamp, imu.samples[i].measurement.imu);
}

static void dump_delivered(char **words, GError **error)
{
    SwSettings settings = sw_settings_default();
    for (char **word = words + 1; *word; word++)
        if (!sw_settings_assign(&settings, *word, error))
            return;
    g_autoptr(SwRecording) recording = sw_recording_open(words[0], &settings, error);
    if (!recording)
        return;
    const SwPose *mounting = sw_recording_get_info(recording)->sensor_from_imu;
    if (mounting)
        printf("# %.9f %.9f %.9f %.9f %.9f %.9f %.9f\n", mounting->translation.x,
               mounting->translation.y, mounting->translation.z, mounting->rotation.x,
               mounting->rotation.y, mounting->rotation.z, mounting->rotation.w);
    g_auto(SwScan) scan = {0};
    while (sw_recording_read(recording, &scan, error)) {
        for (guint i = 0; scan.measurements && i < scan.measurements->len; i++) {
            const SwMeasurement *sample = &g_array_index(scan.measurements, SwMeasurement, i);
            if (sample->kind == SW_MEASUREMENT_IMU)
                print(scan.time + sample->time, sample->imu);
        }
    }
    for (SwWarning *warning; (warning = sw_recording_pop_warning(recording)); g_free(warning))
        g_printerr("%s\n", warning->text);
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    if (argc == 3 && g_str_equal(argv[1], "--raw"))
        dump_raw(argv[2], &error);
    else if (argc > 1)
        dump_delivered(argv + 1, &error);
    if (error || argc < 2)
        g_printerr("%s\n",
                   error ? error->message : "Usage: dump-imu [--raw] RECORDING [KEY=VALUE]...");
    return error || argc < 2;
}

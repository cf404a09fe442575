/* For checks against other decoders: dump-points RECORDING [KEY=VALUE]... writes seven doubles for
 * each point to standard output: the scan's index, x, y, z, intensity, ring and time. */
#include "input/recording.h"

#include <stdio.h>

static gboolean dump(int count, char **words, GError **error)
{
    SwSettings settings = sw_settings_default();
    for (int i = 1; i < count; i++)
        if (!sw_settings_assign(&settings, words[i], error))
            return FALSE;
    g_autoptr(SwRecording) recording = sw_recording_open(words[0], &settings, error);
    g_auto(SwScan) scan = {0};
    while (recording && sw_recording_read(recording, &scan, error)) {
        for (guint i = 0; i < scan.cloud.count; i++) {
            SwPoint point = sw_cloud_get(&scan.cloud, i);
            const double row[] = {
                (double)scan.index,    point.x, point.y, point.z, point.intensity, point.ring,
                scan.time + point.time};
            fwrite(row, sizeof row, 1, stdout);
        }
    }
    for (SwWarning *warning; recording && (warning = sw_recording_pop_warning(recording));
         g_free(warning))
        g_printerr("%s\n", warning->text);
    return *error == NULL;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    if (argc > 1 && dump(argc - 1, argv + 1, &error))
        return 0;
    g_printerr("%s\n", error ? error->message : "Usage: dump-points RECORDING [KEY=VALUE]...");
    return 1;
}

/* The readers of an IMU's samples, each with the stages that follow it. */
#include "targets.h"

#include "input/imu/csv.h"
#include "input/imu/mending.h"
#include "input/imu/oxts.h"
#include "input/imu/stream.h"

#include <math.h>
#include <unistd.h>

#define START 1700000000.0

/* Takes over `raw`. TRUE if it has a sample. */
static gboolean drain(SwMeasurementSource *raw)
{
    SwMeasurementSource *imu = sw_imu_mending_new(raw, NULL);
    double last = -INFINITY;
    for (SwMeasurement sample; imu->next(imu, 0, &sample);) {
        g_assert_cmpfloat(sample.time, >, last);
        g_assert_true(
            isfinite(sample.time + sw_vec3_norm(sample.imu.rate) + sw_vec3_norm(sample.imu.force)));
        last = sample.time;
    }
    imu->report(imu);
    imu->free(imu);
    return isfinite(last);
}

gboolean fuzz_imu_table(SwBytes input, gconstpointer detail)
{
    g_autofree char *path = fuzz_write("table", input);
    g_autoptr(GError) error = NULL;
    SwMeasurementSource *raw = sw_imu_csv_open(path, SW_IMU_FIRST_ID, START, NULL, &error);
    return raw ? drain(raw) : fuzz_check_refusal(error, path);
}

gboolean fuzz_oxts(SwBytes input, gconstpointer detail)
{
    g_autofree char *times = fuzz_write("timestamps.txt", sw_bytes_take_sized(&input));
    g_autofree char *folder = g_path_get_dirname(times),
                    *data = g_build_filename(folder, "data", NULL);
    g_free(fuzz_write("0000000000.txt", input));
    g_assert_no_errno(symlink(".", data));
    gboolean is_read = drain(sw_oxts_open(folder, NULL, NULL));
    fuzz_remove_files();
    return is_read;
}

gboolean fuzz_imu_stream(SwBytes input, gconstpointer detail)
{
    guint8 kind = sw_bytes_u8(&input);
    SwChannel channel = {"imu", kind % 3 ? "sensor_msgs/Imu" : "", kind % 3};
    SwImuOffer offer = {"imu", &channel, .is_built_in = kind >> 7};
    g_autoptr(GPtrArray) listeners = g_ptr_array_new();
    const SwSource scans = {.listeners = listeners, .first_clock = {START, START, START}};
    SwMeasurementSource *raw = sw_imu_stream_open(&offer, &scans, &(SwSourceContext){"bag"}, NULL);
    for (gint64 time = (gint64)START * 1000000000; input.size > 0;) {
        time += (gint64)sw_bytes_u8(&input) * 5000000;
        guint16 size = sw_bytes_u16(&input);
        SwBytes piece = sw_bytes_take(&input, size);
        /* In a block of its own, so that the sanitizer sees a read past its end. */
        g_autofree guint8 *copy = g_memdup2(piece.data, piece.size);
        if (copy)
            raw->hear(raw, &(SwMessage){sw_bytes(copy, piece.size), &channel, time},
                      &scans.first_clock);
    }
    raw->hear(raw, NULL, &scans.first_clock);
    return drain(raw);
}

/* Livox's packets and files. */
#include "imu-writer.h"
#include "spinner-truth.h"

#include <math.h>

#define ALL 100000 /* packets */

static void assert_livox(const GString *content, const char *name, double step, guint samples)
{
    g_autofree char *path = write_file("livox", content);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpstr(reading->info->sensor, ==, name);
    g_assert_cmpstr(reading->warnings->str, ==, "");
    g_assert_cmpuint(reading->count, ==, 3);
    guint index = 0;
    for (const SwScan *scan = reading->scans; scan < reading->scans + 3; scan++) {
        g_assert_cmpfloat_with_epsilon(scan->time, START + 0.1 * (double)scan->index, 1e-3);
        for (guint i = 0; i < scan->cloud.count; i++, index++) {
            SwPoint point = sw_cloud_get(&scan->cloud, i);
            index += index % samples == 0;
            g_assert_cmpfloat(fabsf(point.x - 6) + fabsf(point.y) + fabsf(point.z - 8), <, 1e-3);
            g_assert_cmpfloat(point.intensity, ==, index % 100);
            g_assert_cmpfloat_with_epsilon(scan->time + point.time, START + index * step, 2e-6);
        }
    }
    g_assert_cmpfloat(index * step, >=, 0.25 - 1e-9);
}

static void test_livox_packets(void)
{
    const struct {
        int generation, type;
        guint samples;
        double step;
        const char *name;
    } cases[] = {
        {1, 0, 100, 1e-5, "Livox Mid-40"},
        {1, 1, 100, 1e-5, "Livox Mid-40"},
        {1, 2, 96, 1e-5, "Livox Mid-70"},
        {1, 3, 96, 1 / 240e3, "Livox Avia or Horizon"},
        {1, 4, 48, 1 / 240e3, "Livox Avia or Horizon"},
        {1, 5, 48, 1 / 240e3, "Livox Avia or Horizon"},
        {1, 7, 30, 1 / 240e3, "Livox Avia or Horizon"},
        {1, 8, 30, 1 / 240e3, "Livox Avia or Horizon"},
        {2, 1, 96, 5e-6, "Livox Mid-360"},
        {2, 2, 96, 5e-6, "Livox Mid-360"},
        {2, 3, 96, 5e-6, "Livox Mid-360"},
        {2, 17, 48, 5e-6, "Livox Mid-360"},
        {2, 17, 48, 1e-5, "Livox Mid-360"},
        {2, 1, 96, 1 / 452e3, "Livox HAP"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) packets =
            livox_packets_make(cases[i].generation, cases[i].type, cases[i].step);
        g_autoptr(GString) content = pcap_make(packets, 0, ALL);
        assert_livox(content, cases[i].name, cases[i].step, cases[i].samples);
    }
}

static void append_zeros(GString *to, gsize count)
{
    while (count-- > 0)
        g_string_append_c(to, 0);
}

static void append_package(GString *to, int version, const GString *packet)
{
    if (version == 20) {
        append_uint(to, 3 << 8, 7, FALSE);
        g_string_append_len(to, packet->str + 28, 8);
        append_uint(to, 1 << 16 | (packet->len - 36) << 24, 7, FALSE);
        append_zeros(to, 5);
        g_string_append_len(to, packet->str + 36, (gssize)packet->len - 36);
        return;
    }
    g_string_append_len(g_string_append_c(to, 3), packet->str,
                        version == 10 ? 18 : (gssize)packet->len);
    for (gsize i = 0; version == 10 && i < 100; i++) {
        const float metres[] = {i ? 6 : 0, 0, i ? 8 : 0};
        g_string_append_len(to, (const char *)metres, sizeof metres);
        g_string_append_c(to, packet->str[18 + 13 * i + 12]);
    }
    if (version == 11) { /* and one of the IMU */
        gint64 clock = 0;
        memcpy(&clock, packet->str + 10, sizeof clock);
        g_autoptr(GString) imu =
            imu_packet_make(IMU_LIVOX1, clock, 1e-9 * (double)(clock - BAG_START));
        append_all(g_string_append_c(to, 3), imu);
    }
}

static GString *make_lvx(const GArray *packets, int version, guint device_type, guint count)
{
    GString *file = g_string_new("livox_tech");
    append_zeros(file, 6);
    append_uint(file, (guint64)(version / 10 | version % 10 << 8), 4, FALSE);
    append_uint(file, 0xAC0EA767, 4, FALSE);
    append_uint(file, 50, version == 10 ? 0 : 4, FALSE);
    append_zeros(g_string_append(file, "\1SERIAL"), 26);
    append_uint(file, 3, version == 20 ? 5 : 1, FALSE);
    append_uint(file, device_type, version == 10 ? 1 : 2, FALSE);
    append_zeros(file, 24);
    for (guint first = 0; first < MIN(count, packets->len); first += 50) {
        g_autoptr(GString) frame = g_string_new(NULL);
        append_zeros(frame, version == 10 ? 16 : 8);
        for (guint i = first; i < MIN(first + 50, MIN(count, packets->len)); i++)
            append_package(frame, version, g_array_index(packets, Message, i).payload);
        append_uint(file, file->len, 8, FALSE);
        append_uint(file, file->len + 8 + frame->len, 8, FALSE);
        append_all(file, frame);
    }
    return file;
}

static void test_lvx(void)
{
    const struct {
        int version, generation, type;
        guint device, samples;
        double step;
        const char *name;
    } cases[] = {
        {10, 1, 0, 1, 100, 1e-5, "Livox Mid-40"},   {11, 1, 2, 7, 96, 1 / 240e3, "Livox Avia"},
        {20, 2, 1, 9, 96, 5e-6, "Livox Mid-360"},   {20, 2, 1, 15, 96, 1 / 452e3, "Livox HAP"},
        {20, 2, 1, 35, 96, 5e-6, "Livox Mid-360S"}, {20, 2, 1, 40, 96, 3e-6, "Livox Avia 2"}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) packets =
            livox_packets_make(cases[i].generation, cases[i].type, cases[i].step);
        g_autoptr(GString) content = make_lvx(packets, cases[i].version, cases[i].device, ALL);
        assert_livox(content, cases[i].name, cases[i].step, cases[i].samples);

        g_autoptr(GString) start = make_lvx(packets, cases[i].version, cases[i].device, 3);
        g_autofree char *path = write_file("cut", g_string_truncate(start, start->len - 500));
        g_autoptr(Reading) cut = reading_new(path, NULL);
        g_assert_cmpuint(cut->scans[0].cloud.count, ==, 2 * (cases[i].samples - 1));
        g_assert_cmpstr(cut->info->stream, ==, "SERIAL:3");
        assert_contains(cut->warnings->str, "cut off");
        if (cases[i].device < 10) /* one of each version */
            assert_survives_damage("damaged", start);
    }
}

static void test_livox_csv(void)
{
    g_autoptr(GString) text = g_string_new("Version,Slot ID,LiDAR Index,Error Code,Data Type,"
                                           "Timestamp,X,Y,Z,Reflectivity,Tag\r\n");
    for (guint i = 0; i < 25000; i++)
        g_string_append_printf(text, "5,1,1,0x40,0,%lld,%s,%u,0\r\n",
                               (long long)BAG_START + i / 100 * 1000000LL,
                               i % 100 ? "6.0,0,8.0" : "0,0,0", i % 100);
    assert_livox(text, "Livox Mid-40", 1e-5, 100);
    g_strdelimit(g_strdelimit(text->str, ",", ';'), ".", ',');
    assert_livox(g_string_prepend(text, "\xEF\xBB\xBFYard\r\n\r\n"), "Livox Mid-40", 1e-5, 100);
}

/* Where a field of view is cropped, packets are too far apart to show the pace of their samples. */
static void test_stated_span(void)
{
    const double step = 1 / 452e3;
    g_autoptr(GArray) packets = livox_packets_make(2, 1, 4 * step);
    for (guint i = 0; i < packets->len; i++)
        put_at(g_array_index(packets, Message, i).payload, 3, (guint64)llround(95e7 * step), 2,
               FALSE);
    g_autofree char *path = pcap_write("capture.pcap", packets);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpstr(reading->info->sensor, ==, "Livox HAP");
    g_assert_cmpstr(reading->warnings->str, ==, "");
    g_assert_cmpfloat_with_epsilon(reading->scans[0].cloud.time[94], 95 * step, 1e-7);
    g_assert_cmpfloat_with_epsilon(reading->scans[0].cloud.time[95], (4 * 96 + 1) * step, 1e-7);
}

/* An Avia 2 stamps each packet with the start of its frame, and numbers them from there. */
static void test_frame_stamps(void)
{
    const guint per_frame = 400;
    const double step = 0.1 / per_frame / 96;
    g_autoptr(GArray) packets = livox_packets_make(2, 1, step);
    for (guint i = 0; i < packets->len; i++) {
        GString *packet = g_array_index(packets, Message, i).payload;
        put_at(packet, 0, 1, 1, FALSE);
        put_at(packet, 7, i % per_frame, 2, FALSE);
        put_at(packet, 28, BAG_START + (guint64)(i / per_frame) * 100000000, 8, FALSE);
    }
    g_autoptr(GString) content = pcap_make(packets, 0, ALL);
    assert_livox(content, "Livox Avia 2", step, 96);
}

static void test_lvx_imu(void)
{
    g_autoptr(GArray) packets = livox_packets_make(1, 2, 1 / 240e3);
    g_autoptr(GString) content = make_lvx(packets, 11, 7, ALL);
    g_autofree char *path = write_file("livox", content);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(assert_true_imu(reading, 0, 1e-6), ==, packets->len);
    g_assert_cmpfloat(reading->info->sensor_from_imu->translation.x, ==, -0.04165);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/livox/packets", test_livox_packets);
    g_test_add_func("/livox/lvx", test_lvx);
    g_test_add_func("/livox/csv", test_livox_csv);
    g_test_add_func("/livox/stated-span", test_stated_span);
    g_test_add_func("/livox/frame-stamps", test_frame_stamps);
    g_test_add_func("/livox/lvx-imu", test_lvx_imu);
    return g_test_run();
}

/* Recordings as people and their programs save them, and what is checked before they are believed.
 */
#include "bag-writer.h"
#include "reading.h"

#include <math.h>

#define POINTS 4096

typedef struct {
    float x, y, z, intensity;
} Point;

/* Beam by beam from the top, as KITTI has them, on a sphere. */
static GString *make_points(double radius, double lowest_degrees, double intensity)
{
    GString *content = g_string_new(NULL);
    for (int beam = 0; beam < 64; beam++) {
        for (int column = 0; column < POINTS / 64; column++) {
            double up = (2 + (lowest_degrees - 2) * beam / 63) * SW_DEGREE;
            double round = 0.1 + 2 * G_PI * column * 64 / POINTS, reach = radius * cos(up);
            Point point = {(float)(reach * cos(round)), (float)(reach * sin(round)),
                           (float)(radius * sin(up)), (float)intensity};
            g_string_append_len(content, (const char *)&point, sizeof point);
        }
    }
    return content;
}

static void write_scan(const char *name, double radius)
{
    g_autoptr(GString) content = make_points(radius, -23.6, 0.27);
    if (g_str_has_suffix(name, ".pcd"))
        g_string_prepend(content,
                         "FIELDS x y z intensity\nPOINTS " G_STRINGIFY(POINTS) "\nDATA binary\n");
    g_free(write_file(name, content));
}

static Reading *read_with(const char *name, const char *assignment)
{
    SwSettings settings = sw_settings_default();
    g_autofree char *path = sw_test_path(name);
    g_assert_true(!assignment || sw_settings_assign(&settings, assignment, NULL));
    return reading_new(path, &settings);
}

static double get_radius(const Reading *reading, guint scan)
{
    return sw_vec3_norm(sw_cloud_position(&reading->scans[scan].cloud, 0));
}

static guint count_warnings(const Reading *reading)
{
    guint lines = 0;
    for (const char *at = reading->warnings->str; *at; at++)
        lines += *at == '\n';
    return lines;
}

static void write_bag(const char *name, double radius)
{
    g_autoptr(GArray) messages = messages_new();
    g_autoptr(GString) points = make_points(radius, -23.6, 0);
    for (gint64 stamp = BAG_START; messages->len < 2; stamp += 100000000) {
        Wire wire = wire_new(CDR);
        wire_header(&wire, stamp);
        wire_uint(&wire, 1, 4);
        wire_uint(&wire, POINTS, 4);
        wire_uint(&wire, 3, 4);
        for (guint64 axis = 0; axis < 3; axis++) {
            wire_string(&wire, (char[]){"xyz"[axis], 0});
            wire_uint(&wire, 4 * axis, 4);
            wire_uint(&wire, 7, 1);
            wire_uint(&wire, 1, 4);
        }
        wire_uint(&wire, 0, 1);
        wire_uint(&wire, sizeof(Point), 4);
        wire_uint(&wire, points->len, 4);
        wire_array(&wire, points->str, points->len);
        wire_uint(&wire, 1, 1);
        messages_add(messages, "/points", "sensor_msgs/msg/PointCloud2", stamp, wire.bytes);
    }
    g_autoptr(GString) bag = bag_make(messages, (BagOptions){MCAP, .encoding = CDR});
    g_free(write_file(name, bag));
}

static void test_units(void)
{
    static const char *const names[] = {"folder", "bag.mcap"};
    static const struct {
        double metres, factor;
        const char *setting, *refusal, *note;
    } cases[] = {
        {100, 1},
        {20, 1000, .note = "millimetres"},
        {20, 100, "input.unit=cm", "input.unit=cm"},
        {2, 100, "input.unit=cm", "input.unit=cm"},
        {5, 1000, "input.unit=mm", "input.unit=mm"},
        {20, 1 / 0.0254, "input.unit=in", "not seem to be in metres"},
        {20, 1 / 0.3048, "input.unit=ft"},
        {300, 1, "input.max_range=500", "not seem to be in metres"},
    };
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        const __typeof__(*cases) *it = &cases[i / 2];
        g_autofree char *path = sw_test_path(names[i % 2]);
        write_scan("folder/1.pcd", it->metres * it->factor);
        write_scan("folder/2.pcd", it->metres * it->factor);
        write_bag("bag.mcap", it->metres * it->factor);
        if (it->refusal)
            assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, it->refusal);
        g_autoptr(Reading) reading = read_with(names[i % 2], it->setting);
        for (guint scan = 0; scan < 2; scan++)
            g_assert_cmpfloat_with_epsilon(get_radius(reading, scan), it->metres, 1e-4);
        g_assert_cmpuint(count_warnings(reading), ==, it->note != NULL);
        assert_contains(reading->warnings->str, it->note ? it->note : "");
    }
}

static void test_unpadded_names(void)
{
    static const struct {
        const char *form;
        gint64 first, step, per_second;
    } cases[] = {
        {"%lld.%lld", 1700000000873512345, 100000000, 1000000000},
        {"cloud_%lld_%lld", 1700000000800000000, 50000000, 1000000000},
        {"%lld-%lld", 1700000000900000007, 100000000, 1000000000},
        {"%lld_%lld", 9873512345, 100000000, 1000000000},
        {"%lld.%lld", 1700000000873512, 100000, 1000000},
        {"%lld.%lld", 12873, 100, 1000},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *folder = g_strdup_printf("%zu", i);
        gint64 second = cases[i].per_second;
        for (int scan = 0; scan < 12; scan++) {
            long long time = cases[i].first + scan * cases[i].step;
            g_autofree char *stem = g_strdup_printf(cases[i].form, time / second, time % second);
            g_autofree char *name = g_strdup_printf("%s/%s.pcd", folder, stem);
            write_scan(name, 1 + scan);
        }
        g_autoptr(Reading) reading = read_with(folder, NULL);
        for (guint scan = 0; scan < 12; scan++) {
            g_assert_cmpfloat_with_epsilon(get_radius(reading, scan), 1 + scan, 1e-4);
            g_assert_cmpfloat_with_epsilon(
                reading->scans[scan].time,
                (double)(cases[i].first + scan * cases[i].step) / (double)second, 1e-6);
        }
        assert_contains(reading->warnings->str, "leading zeros");
    }
}

static void test_fractions_without_trailing_zeros(void)
{
    static const char *const stems[] = {"7.125", "7.25", "7.375", "7.5", "7.625", "7.75"};
    for (gsize i = 0; i < G_N_ELEMENTS(stems); i++) {
        g_autofree char *name = g_strdup_printf("run/%s.pcd", stems[i]);
        write_scan(name, 5);
    }
    g_autoptr(Reading) reading = read_with("run", NULL);
    for (guint i = 0; i < G_N_ELEMENTS(stems); i++)
        g_assert_cmpfloat(reading->scans[i].time, ==, 7.125 + 0.125 * i);
    g_assert_cmpuint(count_warnings(reading), ==, 0);
}

/* The names only count, so the rate must come from the points' times. */
static void test_ouster_studio(void)
{
    for (int rate = 5; rate <= 20; rate *= 2) {
        for (int frame = 0; frame < 3; frame++) {
            g_autofree char *name = g_strdup_printf("run/ride (Frame %04d).csv", frame);
            g_autoptr(GString) text =
                g_string_new("\"Point:0\",\"Point:1\",\"Point:2\",\"Reflectivity\",\"Channel\","
                             "\"Raw Timestamp\"\n");
            for (int i = 0; i < 100; i++)
                g_string_append_printf(text, "1.5,-2,%d,7,%d,%lld\n", frame, i % 16,
                                       (900000 + 100LL * frame + i) * 10000000 / rate);
            g_free(write_file(name, text));
        }
        g_autoptr(Reading) reading = read_with("run", NULL);
        SwPoint last = sw_cloud_get(&reading->scans[2].cloud, 99);
        g_assert_true(last.x == 1.5 && last.y == -2 && last.z == 2 && last.intensity == 7);
        g_assert_cmpuint(last.ring, ==, 3);
        g_assert_cmpfloat_with_epsilon(reading->scans[2].time + last.time, 2.99 / rate, 1e-6);
    }
}

static void write_drive(const char *drive, int scans)
{
    for (int i = 0; i < scans; i++) {
        g_autofree char *name =
            g_strdup_printf("kitti/day/%s/velodyne_points/data/%d.bin", drive, i);
        write_scan(name, 10);
    }
}

static void test_drives_of_a_day(void)
{
    const char *const streams[] = {"drive_0001_sync", "drive_0013_sync", NULL};
    g_autoptr(GString) calibration = g_string_new("R: 1 0 0\n");
    g_free(write_file("kitti/day/calib_imu_to_velo.txt", calibration));
    write_drive(streams[1], 3);
    g_autoptr(Reading) only = read_with("kitti", NULL);
    g_assert_cmpuint(only->count, ==, 3);
    g_assert_cmpstr(only->info->stream, ==, "day/drive_0013_sync");

    write_drive(streams[0], 2);
    g_autoptr(Reading) longest = read_with("kitti/day", NULL);
    g_autoptr(Reading) chosen = read_with("kitti/day", "input.stream=drive_0001_sync");
    g_assert_true(g_strv_equal(longest->info->streams, streams));
    assert_contains(longest->warnings->str, "several streams");
    g_assert_cmpuint(longest->count, ==, 3);
    g_assert_cmpuint(chosen->count, ==, 2);
}

static void test_only_kitti_is_corrected(void)
{
    static const struct {
        const char *name;
        double lowest, intensity, correction;
    } cases[] = {
        {"a/velodyne/0.bin", -23.6, 0.27, 0.205},
        {"b/velodyne_points/data/0.bin", -23.6, 0.99, 0.205},
        {"c/velodyne/0.bin", -23.6, 70 / 255.0},
        {"d/velodyne/0.bin", -23.6, 27},
        {"e/velodyne/0.bin", -30.7, 0.27},
        {"f/scans/0.bin", -23.6, 0.27},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) content = make_points(10, cases[i].lowest, cases[i].intensity);
        g_free(write_file(cases[i].name, content));
        g_autoptr(Reading) reading = read_with((char[]){cases[i].name[0], 0}, "input.elevation=1");
        g_assert_cmpfloat_with_epsilon(asin(reading->scans[0].cloud.z[0] / 10.0) / SW_DEGREE,
                                       3 + cases[i].correction, 1e-4);
        g_assert_cmpuint(count_warnings(reading), ==, cases[i].correction > 0);
    }
}

static void test_one_warning_for_each_cause(void)
{
    for (int i = 0; i < 150; i++) {
        g_autofree char *name = g_strdup_printf("run/%d.pcd", i);
        g_autoptr(GString) text = g_string_new(NULL);
        if (i % 5 == 4)
            g_string_printf(text, "FIELDS x y z\nPOINTS 2\nDATA ascii\n%c\n1 2 3\n", 'a' + i % 26);
        else if (i != 7)
            g_string_printf(text, "FIELDS x y z\nPOINTS %d\nDATA ascii\n1 2 3\n", 2 + i);
        g_free(write_file(name, text));
    }
    g_autoptr(Reading) reading = read_with("run", NULL);
    g_assert_cmpuint(count_warnings(reading), ==, 3);
    assert_contains(reading->warnings->str,
                    "0.pcd: is cut off; using 1 of its 2 points (the first of 119 such cases)\n");
    assert_contains(reading->warnings->str, "“e” (the first of 30 such cases)\n");
    assert_contains(reading->warnings->str, "7.pcd: is empty\n");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/habits/units", test_units);
    g_test_add_func("/habits/unpadded-names", test_unpadded_names);
    g_test_add_func("/habits/no-trailing-zeros", test_fractions_without_trailing_zeros);
    g_test_add_func("/habits/ouster-studio", test_ouster_studio);
    g_test_add_func("/habits/drives-of-a-day", test_drives_of_a_day);
    g_test_add_func("/habits/only-kitti-is-corrected", test_only_kitti_is_corrected);
    g_test_add_func("/habits/one-warning-for-each-cause", test_one_warning_for_each_cause);
    return g_test_run();
}

/* .bin files, whose layout only their numbers or a setting can tell. */
#include "demo/scenes.h"
#include "reading.h"

#include <math.h>

#define SCANS 3

static void make_scan(guint index, gboolean is_shuffled, SwScan *scan)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    SwRandom random = {1};
    sw_simulation_scan(street, index, scan);
    for (guint i = 1; is_shuffled && i < scan->cloud.count; i++) {
        guint other = (guint)sw_random_uniform(&random, 0, i);
        SwPoint point = sw_cloud_get(&scan->cloud, i);
        sw_cloud_set(&scan->cloud, i, sw_cloud_get(&scan->cloud, other));
        sw_cloud_set(&scan->cloud, other, point);
    }
    /* Then the size of a file fits nearly any length of record. */
    scan->cloud.count -= scan->cloud.count % 840;
    for (guint i = 0; i < scan->cloud.count; i++)
        scan->cloud.intensity[i] = floorf((float)sw_random_uniform(&random, 1, 200));
}

/* x, y, z, i(ntensity), r(ing), t(ime) in seconds, T in nanoseconds, n(oise), or a digit. */
static double get_value(SwPoint point, char name)
{
    const char names[] = "xyzirtTn";
    const double values[] = {point.x,    point.y,    point.z,          point.intensity,
                             point.ring, point.time, 1e9 * point.time, sin(1e3 * point.x)};
    return g_ascii_isdigit(name) ? name - '0' : values[strchr(names, name) - names];
}

/* f(loat), d(ouble), a number of bytes, s(hort) as NCLT has it, or c(entimetres) in a short. */
static void append_value(GString *content, double value, char type)
{
    float narrow = (float)value;
    if (type == 'f')
        g_string_append_len(content, (const char *)&narrow, sizeof narrow);
    else if (type == 'd')
        g_string_append_len(content, (const char *)&value, sizeof value);
    else if (type == 's' || type == 'c')
        append_uint(content, (guint64)lround(type == 's' ? 200 * (value + 100) : 100 * value), 2,
                    FALSE);
    else
        append_uint(content, (guint64)lround(value), (gsize)(type - '0'), FALSE);
}

static char *write_folder(const char *names, const char *types, gboolean is_shuffled)
{
    g_auto(SwScan) scan = {0};
    for (guint index = 0; index < SCANS; index++) {
        g_autoptr(GString) content = g_string_new(NULL);
        g_autofree char *name = g_strdup_printf("velodyne/%06u.bin", index);
        make_scan(index, is_shuffled, &scan);
        for (guint i = 0; i < scan.cloud.count; i++)
            for (gsize k = 0; names[k]; k++)
                append_value(content, get_value(sw_cloud_get(&scan.cloud, i), names[k]), types[k]);
        g_free(write_file(name, content));
    }
    return sw_test_path("velodyne");
}

static void assert_read(const Reading *reading, const char *names, gboolean is_shuffled)
{
    g_auto(SwScan) truth = {0};
    const SwScan *scan = &reading->scans[SCANS - 1];
    make_scan(SCANS - 1, is_shuffled, &truth);
    g_assert_cmpuint(scan->cloud.count, ==, truth.cloud.count);
    g_assert_cmpint(scan->has_point_times, ==, !is_shuffled && strpbrk(names, "tT"));
    for (guint i = 0; i < scan->cloud.count; i++) {
        g_assert_cmpfloat(sw_vec3_distance(sw_cloud_position(&scan->cloud, i),
                                           sw_cloud_position(&truth.cloud, i)),
                          <, 0.009);
        if (is_shuffled)
            continue;
        SwPoint point = sw_cloud_get(&scan->cloud, i), expected = sw_cloud_get(&truth.cloud, i);
        g_assert_cmpfloat(point.intensity, ==, strchr(names, 'i') ? expected.intensity : 0);
        g_assert_cmpuint(point.ring, ==, strchr(names, 'r') ? expected.ring : 0);
        g_assert_cmpfloat_with_epsilon(point.time, scan->has_point_times ? expected.time : 0, 1e-6);
    }
}

static void test_told_from_the_numbers(void)
{
    static const char *const layouts[][2] = {
        {"xyz", "fff"},           {"xyzi", "ffff"},
        {"xyzir", "fffff"},       {"xyzit", "fffff"},
        {"xyzirt", "ffffff"},     {"xyzin1", "ffffff"},
        {"xyzinnn", "fffffff"},   {"xyz1i000", "ffffffff"},
        {"xyziTnrn", "ffff4fff"}, {"xyzirtnnnn0", "fffffffffff"},
        {"xyzirt", "dddddd"},     {"xyzirt", "ffff2f"},
        {"xyziT1r1", "ffff4222"}, {"xyzi0rT", "fff1114"},
        {"xyzir", "sss11"},
    };
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(layouts); i++) {
        const char *names = layouts[i / 2][0], *types = layouts[i / 2][1];
        gboolean is_shuffled = i % 2 == 1, is_kittis = g_str_equal(names, "xyzi");
        g_autofree char *folder = write_folder(names, types, is_shuffled);
        g_autoptr(Reading) reading = reading_new(folder, NULL);
        g_test_message("%s %s: %s", names, types, reading->warnings->str);
        assert_read(reading, names, is_shuffled);
        g_assert_cmpstr(reading->info->format, ==, is_kittis ? "KITTI" : "binary");
        g_assert_cmpint(strstr(reading->warnings->str, "input.layout") == NULL, ==, is_kittis);
    }
}

static void test_told_by_the_setting(void)
{
    static const char *const layouts[][3] = {
        {"xyzi", "ccc2", "x:i2*0.01,y:i2*0.01,z:i2*0.01,intensity:u2"},
        {"txyz", "ffff", "time, x, y, z"},
        {"ixyz", "ffff", "intensity x y z"},
        {"Txyzr", "8fff1", "t:u8,x,y,z,ring:u1"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(layouts); i++) {
        SwSettings settings = sw_settings_default();
        g_autofree char *folder = write_folder(layouts[i][0], layouts[i][1], FALSE);
        assert_refused(folder, &settings, SW_ERROR_UNSUPPORTED, "input.layout");
        g_assert_true(sw_settings_set(&settings, "input.layout", layouts[i][2], NULL));
        g_autoptr(Reading) reading = reading_new(folder, &settings);
        assert_read(reading, layouts[i][0], FALSE);
        g_assert_cmpstr(reading->warnings->str, ==, "");
    }
}

static void test_scaled_floats_and_bad_settings(void)
{
    static const char *const refused[] = {"x,y", "x,y,z:f3", "x,y,z,time*2", "x*,y,z", "x*0,y,z"};
    SwSettings settings = sw_settings_default();
    g_autofree char *folder = write_folder("xyzi", "ffff", FALSE);
    g_autoptr(Reading) plain = reading_new(folder, NULL);
    g_assert_true(sw_settings_set(&settings, "input.layout", "x,y*-1,z+2,intensity", NULL));
    g_autoptr(Reading) moved = reading_new(folder, &settings);
    g_assert_cmpfloat(moved->scans[0].cloud.y[99], ==, -plain->scans[0].cloud.y[99]);
    g_assert_cmpfloat(moved->scans[0].cloud.z[99], ==, plain->scans[0].cloud.z[99] + 2);
    for (gsize i = 0; i < G_N_ELEMENTS(refused); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_true(sw_settings_set(&settings, "input.layout", refused[i], NULL));
        g_assert_null(sw_recording_open(folder, &settings, &error));
        g_assert_error(error, SW_ERROR, SW_ERROR_ARGUMENT);
    }
}

/* A first file that is nearly empty, and a range that starts after it, change nothing. */
static void test_holds_for_the_whole_folder(void)
{
    const float point[] = {1, 2, 3, 4, 5, 0};
    SwSettings settings = sw_settings_default();
    g_autofree char *folder = write_folder("xyzirt", "ffffff", FALSE);
    g_autoptr(GString) small = g_string_new_len((const char *)point, sizeof point);
    g_free(write_file("velodyne/000000.bin", g_string_append_len(small, (const char *)point, 24)));
    g_autoptr(Reading) whole = reading_new(folder, NULL);
    g_assert_cmpuint(whole->scans[0].cloud.count, ==, 2);
    assert_read(whole, "xyzirt", FALSE);
    settings.from = 0.2;
    g_autoptr(Reading) last = reading_new(folder, &settings);
    g_assert_cmpuint(last->scans[0].cloud.count, ==, whole->scans[2].cloud.count);
}

/* Five lasers take turns across the view, so that y changes its sign from point to point. */
static void test_lasers_that_take_turns(void)
{
    g_autoptr(GString) content = g_string_new(NULL);
    for (int i = 0; i < 3000; i++) {
        double azimuth = (25 * (i % 5 - 2) + 12 * sin(i / 50.0)) * SW_DEGREE;
        const double values[] = {9 * cos(azimuth), 9 * sin(azimuth), i / 999.0 - 1.5, i % 7};
        for (gsize k = 0; k < G_N_ELEMENTS(values); k++)
            append_value(content, values[k], 'f');
    }
    g_autofree char *path = write_file("1.bin", content);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->scans[0].cloud.count, ==, 3000);
}

static void test_waymo(void)
{
    g_autofree char *path = sw_test_data("samples/bin/waymo-six-floats.bin");
    if (!path)
        return;
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->scans[0].cloud.count, ==, 800);
    g_assert_cmpfloat_with_epsilon(reading->scans[0].cloud.x[1], -17.224, 1e-3);
    g_assert_false(reading->scans[0].has_point_times || reading->scans[0].has_rings);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/layouts/told-from-the-numbers", test_told_from_the_numbers);
    g_test_add_func("/layouts/told-by-the-setting", test_told_by_the_setting);
    g_test_add_func("/layouts/scaled-floats-and-bad-settings", test_scaled_floats_and_bad_settings);
    g_test_add_func("/layouts/whole-folder", test_holds_for_the_whole_folder);
    g_test_add_func("/layouts/lasers-that-take-turns", test_lasers_that_take_turns);
    g_test_add_func("/layouts/waymo", test_waymo);
    return g_test_run();
}

#include "reading.h"

#include <glib/gstdio.h>
#include <math.h>

static void write_text(const char *folder, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autoptr(GString) content = g_string_new(text);
    g_free(write_file(path, content));
}

/* Writes the files named in `names`. Each has one point, whose x is its place in that list. */
static void write_scans(const char *folder, const char *names)
{
    g_auto(GStrv) list = g_strsplit(names, " ", -1);
    for (guint i = 0; list[i]; i++) {
        g_autofree char *path = g_build_filename(folder, list[i], NULL);
        g_autoptr(GString) content = g_string_new(NULL);
        const float point[] = {(float)i, 1, 2, 0.5F};
        if (!g_str_has_suffix(path, ".bin"))
            g_string_append(content, "FIELDS x y z intensity\nPOINTS 1\nDATA binary\n");
        g_free(write_file(path, g_string_append_len(content, (const char *)point, sizeof point)));
    }
}

static Reading *read_folder(const char *folder, const SwSettings *settings)
{
    g_autofree char *path = sw_test_path(folder);
    return reading_new(path, settings);
}

static void assert_three_scans(const Reading *reading, double start, double second, double third)
{
    const double offsets[] = {0, second, third};
    g_assert_cmpuint(reading->count, ==, 3);
    for (guint i = 0; i < 3; i++) {
        g_assert_cmpuint(reading->scans[i].cloud.count, ==, 1);
        g_assert_cmpfloat_with_epsilon(reading->scans[i].cloud.x[0], i, 0.01);
        g_assert_cmpfloat(reading->scans[i].cloud.intensity[0], ==, 0.5);
        g_assert_cmpfloat_with_epsilon(reading->scans[i].time, start + offsets[i], 1e-6);
    }
}

static void test_names(void)
{
    const struct {
        const char *names;
        double start, second, third;
    } cases[] = {
        {"1.pcd 2.pcd 10.pcd", 0, 0.1, 0.2},
        {"2.pcd Scan7.PCD scan10.Pcd", 0, 0.1, 0.2},
        {"000000.bin 000002.bin 000004.bin", 0, 0.1, 0.2},
        {"vlp16_9.pcd vlp16_10.pcd vlp16_11.pcd", 0, 0.1, 0.2},
        {"a.pcd b.pcd c.pcd", 0, 0.1, 0.2},
        {"9.9.pcd 10.pcd 10.25.pcd", 9.9, 0.1, 0.35},
        {"0.45.pcd 0.5.pcd 1.pcd", 0.45, 0.05, 0.55},
        {"1700000000.pcd 1700000001.pcd 1700000003.pcd", 1.7e9, 1, 3},
        {"1700000000000.pcd 1700000000050.pcd 1700000000150.pcd", 1.7e9, 0.05, 0.15},
        {"1700000000000000.bin 1700000000050000.bin 1700000000150000.bin", 1.7e9, 0.05, 0.15},
        {"1700000000000000000.pcd 1700000000050000000.pcd 1700000001000000000.pcd", 1.7e9, 0.05, 1},
        {"950000000.pcd 1000000000.pcd 1100000000.pcd", 0.95, 0.05, 0.15},
        {"c_1700000000_900000000.pcd c_1700000001_000000000.pcd c_1700000001_200000000.pcd",
         1700000000.9, 0.1, 0.3},
        {"0_1700000000.5.pcd 1_1700000000.7.pcd 2_1700000001.0.pcd", 1700000000.5, 0.2, 0.5},
        {"2023-11-14-22-13-20-950.pcd 2023-11-14-22-13-21-000.pcd 2023-11-14-22-13-21-100.pcd",
         1700000000.95, 0.05, 0.15},
        {"20231114_221320_1.pcd 20231114_221320_2.pcd 20231114_221320_10.pcd", 0, 0.1, 0.2},
        {"20231114_221320_07.pcd 20231114_221320_08.pcd 20231114_221320_09.pcd", 0, 0.1, 0.2},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *folder = g_strdup_printf("Straße %zu été", i);
        write_scans(folder, cases[i].names);
        g_autoptr(Reading) reading = read_folder(folder, NULL);
        assert_three_scans(reading, cases[i].start, cases[i].second, cases[i].third);
        g_assert_cmpstr(reading->warnings->str, ==, "");
        g_assert_cmpint(reading->info->estimated_scans, ==, 3);
    }
}

static void test_strays_and_sub_folders(void)
{
    const char *places[] = {".", "scans", "velodyne"};
    for (gsize i = 0; i < G_N_ELEMENTS(places); i++) {
        g_autofree char *folder = g_strdup_printf("run%zu", i);
        g_autofree char *inner = g_build_filename(folder, places[i], NULL);
        write_scans(inner, "1.pcd 2.pcd 3.pcd ._1.pcd .4.pcd map.pcd 5.pcd.bak 6.pcd/7.txt");
        write_scans(folder, "map.ply notes.txt");
        g_autoptr(Reading) reading = read_folder(folder, NULL);
        assert_three_scans(reading, 0, 0.1, 0.2);
        g_assert_cmpstr(reading->warnings->str, ==, "");
    }
}

static void test_lists_of_times(void)
{
    const struct {
        const char *list, *opened, *text;
        double start;
    } cases[] = {
        {"times.txt", ".", "0.000000e+00\n1.500000e-01\n4.000000e-01\n", 0},
        {"times.txt", ".", "7\r7.15\r7.4\r", 7},
        {"times.txt", "velodyne", "7\n7.15\n7.4", 7},
        {"velodyne/times.txt", ".", "\xEF\xBB\xBFNr;Zeit\r\n0;7,0\r\n\r\n1;7,15\r\n2;7,4\r\n", 7},
        {"times.txt", ".", "7\n7.15\n7.2\n7.4\n7.5\n", 7},
        {"times.txt", ".", "1700000000000000000\n1700000000150000000\n1700000000400000000\n",
         1.7e9},
        {"timestamps.txt", ".",
         "2023-11-14 22:13:20.00\n2023-11-14 22:13:20.15\n2023-11-14 22:13:20.40\n", 1.7e9},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *folder = g_strdup_printf("%zu", i);
        g_autofree char *opened = g_build_filename(folder, cases[i].opened, NULL);
        write_scans(folder, "velodyne/000000.bin velodyne/000001.bin velodyne/000003.bin");
        write_text(folder, cases[i].list, cases[i].text);
        g_autoptr(Reading) reading = read_folder(opened, NULL);
        assert_three_scans(reading, cases[i].start, 0.15, 0.4);
        g_assert_cmpstr(reading->info->format, ==, "KITTI");
        g_assert_cmpstr(reading->warnings->str, ==, "");
    }
}

static void test_unusable_lists(void)
{
    const char *lists[][2] = {{"1\n2\n", "2 times for 3 scans"}, {"1\n3\n2\n", "do not rise"}};
    write_scans("run", "0.bin 1.bin 2.bin");
    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++) {
        write_text("run", "times.txt", lists[i][0]);
        g_autoptr(Reading) reading = read_folder("run", NULL);
        assert_three_scans(reading, 0, 0.1, 0.2);
        assert_contains(reading->warnings->str, lists[i][1]);
    }
}

static void test_streams(void)
{
    SwSettings settings = sw_settings_default();
    const char *streams[] = {"left_*.pcd", "right_*.pcd", NULL};
    write_scans("rig", "right_1.pcd right_2.pcd right_3.pcd left_1.pcd left_2.pcd");
    g_autoptr(Reading) larger = read_folder("rig", NULL);
    assert_three_scans(larger, 0, 0.1, 0.2);
    g_assert_cmpstrv(larger->info->streams, streams);
    assert_contains(larger->warnings->str, streams[0]);

    g_strlcpy(settings.stream, streams[0], sizeof settings.stream);
    g_autoptr(Reading) chosen = read_folder("rig", &settings);
    g_assert_cmpuint(chosen->count, ==, 2);
    g_assert_cmpfloat(chosen->scans[0].cloud.x[0], ==, 3);
}

static void test_empty_and_damaged_scans(void)
{
    write_scans("run", "2.pcd 5.pcd");
    write_text("run", "1.pcd", "");
    write_text("run", "3.pcd", "FIELDS x y z\nPOINTS 0\nDATA binary\n");
    write_text("run", "4.pcd", "FIELDS x y z\nPOINTS 1000000000\nDATA binary\n");
    g_autoptr(Reading) reading = read_folder("run", NULL);
    g_assert_cmpuint(reading->count, ==, 5);
    for (guint i = 0; i < reading->count; i++)
        g_assert_cmpuint(reading->scans[i].cloud.count, ==, i == 1 || i == 4);
    assert_contains(reading->warnings->str, "1.pcd: is empty");
    assert_contains(reading->warnings->str, "4.pcd: claims");
}

static void test_time_range(void)
{
    SwSettings settings = sw_settings_default();
    settings.from = 0.2;
    settings.to = 0.3;
    write_scans("run", "1700000000.1.pcd 1700000000.2.pcd 1700000000.3.pcd 1700000000.4.pcd "
                       "1700000000.5.pcd");
    g_autoptr(Reading) reading = read_folder("run", &settings);
    g_assert_cmpuint(reading->count, ==, 2);
    g_assert_cmpint(reading->scans[0].index, ==, 2);
    g_assert_cmpfloat(reading->scans[0].cloud.x[0], ==, 2);
}

static void test_totals(void)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autofree char *path = sw_test_path("run"), *last = sw_test_path("run/20.pcd");
    SwSettings settings = sw_settings_default();
    SwRecordingTotals totals;
    write_scans("run", "1.5.pcd 3.5.pcd");
    write_text("run", "2.5.pcd", "FIELDS x y z\nPOINTS 3\nDATA ascii\n0 0 0\nnan 1 1\n1 2 3\n");
    g_autoptr(SwRecording) whole = sw_recording_open(path, &settings, NULL);
    write_scans("run", "4.pcd 5.pcd 6.pcd 7.pcd 8.pcd 9.pcd 10.pcd 20.pcd");
    g_autoptr(SwRecording) vanishing = sw_recording_open(path, &settings, NULL);
    g_assert_true(sw_recording_count(whole, &totals, cancellable, NULL));
    g_assert_cmpint(totals.scans, ==, 3);
    g_assert_cmpint(totals.points, ==, 3);
    g_assert_cmpint(totals.dropped_points, ==, 2);
    g_assert_cmpfloat(totals.last_time - totals.first_time, ==, 2);

    g_cancellable_cancel(cancellable);
    g_assert_false(sw_recording_count(vanishing, &totals, cancellable, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    g_clear_error(&error);
    g_assert_no_errno(g_unlink(last));
    g_assert_false(sw_recording_count(vanishing, &totals, NULL, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_IO);
    assert_contains(error->message, last);
}

static void test_fingerprint(void)
{
    write_scans("here", "1.pcd 2.pcd");
    write_scans("moved", "1.pcd 2.pcd");
    write_scans("other", "2.pcd 1.pcd");
    g_autoptr(Reading) here = read_folder("here", NULL);
    g_autoptr(Reading) moved = read_folder("moved", NULL);
    g_autoptr(Reading) other = read_folder("other", NULL);
    g_assert_cmpstr(here->info->fingerprint, ==, moved->info->fingerprint);
    g_assert_cmpstr(here->info->fingerprint, !=, other->info->fingerprint);
}

static void assert_raised(const char *folder, double setting, double degrees)
{
    SwSettings settings = sw_settings_default();
    settings.elevation = setting;
    g_autoptr(Reading) reading = read_folder(folder, &settings);
    SwVec3 point = sw_cloud_position(&reading->scans[1].cloud, 0); /* written as (1, 1, 2) */
    g_assert_cmpfloat_with_epsilon(sw_vec3_norm(point), sqrt(6), 1e-6);
    g_assert_cmpfloat(point.x, ==, point.y);
    g_assert_cmpfloat_with_epsilon((asin(point.z / sqrt(6)) - asin(2 / sqrt(6))) * 180 / G_PI,
                                   degrees, 1e-4);
}

static void test_elevation(void)
{
    write_scans("plain", "0.bin 1.bin");
    assert_raised("plain", 0, 0);
    assert_raised("plain", -1.5, -1.5);
}

static void test_text_among_others(void)
{
    for (int i = 0; i < 3; i++) {
        g_autofree char *name = g_strdup_printf("%d.txt", i),
                        *row = g_strdup_printf("%d 1 2 0.5\n", i);
        write_text("text", name, row);
        write_text("labelled", name, "7 8 9\n");
    }
    write_text("text", "times.txt", "5\n5.2\n5.3\n");
    write_text("text", "notes.txt", "1 2 3\n");
    write_scans("labelled", "0.bin 1.bin 2.bin");
    g_autoptr(Reading) text = read_folder("text", NULL);
    g_autoptr(Reading) labelled = read_folder("labelled", NULL);
    assert_three_scans(text, 5, 0.2, 0.3);
    assert_three_scans(labelled, 0, 0.1, 0.2);
    g_assert_cmpstr(labelled->warnings->str, ==, "");
}

static void test_refusals(void)
{
    g_autofree char *path = sw_test_path("run");
    assert_refused(path, NULL, SW_ERROR_IO, "No such file");
    write_text("run", "notes.txt", "");
    assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "holds no");
    write_text("run", "1.ply", "not a cloud");
    assert_refused(path, NULL, SW_ERROR_DAMAGED, "1.ply: has no PCD, PLY or LAS header");
}

static void test_other_extensions(void)
{
    write_scans("run", "scan1.dat scan2 scan10.dat");
    write_text("run", "3.jpg", "not a cloud");
    g_autoptr(Reading) reading = read_folder("run", NULL);
    assert_three_scans(reading, 0, 0.1, 0.2);
    g_assert_cmpstr(reading->warnings->str, ==, "");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/folders/names", test_names);
    g_test_add_func("/folders/strays-and-sub-folders", test_strays_and_sub_folders);
    g_test_add_func("/folders/lists-of-times", test_lists_of_times);
    g_test_add_func("/folders/unusable-lists", test_unusable_lists);
    g_test_add_func("/folders/streams", test_streams);
    g_test_add_func("/folders/empty-and-damaged-scans", test_empty_and_damaged_scans);
    g_test_add_func("/folders/time-range", test_time_range);
    g_test_add_func("/folders/totals", test_totals);
    g_test_add_func("/folders/fingerprint", test_fingerprint);
    g_test_add_func("/folders/elevation", test_elevation);
    g_test_add_func("/folders/text-among-others", test_text_among_others);
    g_test_add_func("/folders/refusals", test_refusals);
    g_test_add_func("/folders/other-extensions", test_other_extensions);
    return g_test_run();
}

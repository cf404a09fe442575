#include "capture-writer.h"
#include "reading.h"

#include <math.h>

#define PACKET_POINTS 360 /* of a VLP-16 with one laser that sees nothing */
#define TO_FULL_HOUR 800.0

/* Named so that only its content can tell what it is. */
static char *write_capture(CaptureOptions options)
{
    g_autoptr(GString) content = capture_make(options);
    return write_file("capture.bin", content);
}

static Reading *read_capture(CaptureOptions options)
{
    g_autofree char *path = write_capture(options);
    return reading_new(path, NULL);
}

static guint count_points(const Reading *reading)
{
    guint points = 0;
    for (guint i = 0; i < reading->count; i++)
        points += reading->scans[i].cloud.count;
    return points;
}

/* The first and the last laser of each model, as in Velodyne's tables. */
static const struct {
    const char *name;
    int last_laser;
    double elevation[2], azimuth[2], last_delay;
    int ring[2];
} truths[] = {
    [VLP16] = {"Velodyne VLP-16", 15, {-15, 15}, {0, 0}, 34.56e-6, {0, 15}},
    [HDL32E] = {"Velodyne HDL-32E", 31, {-30.67, 10.67}, {0, 0}, 35.712e-6, {0, 31}},
    [VLP32C] = {"Velodyne VLP-32C", 31, {-25, -1.333}, {1.4, -1.4}, 34.56e-6, {0, 16}},
};

/* Each point lies where the head pointed at the point's own time. */
static void assert_true_points(const SwScan *scan, CaptureOptions options)
{
    int last_laser = truths[options.model].last_laser;
    g_assert_true(scan->has_point_times && scan->has_rings);
    g_assert_cmpfloat(scan->cloud.time[0], ==, 0);
    g_assert_cmpfloat_with_epsilon(scan->cloud.time[last_laser - 1],
                                   truths[options.model].last_delay, 1e-8);
    for (guint i = 0; i < scan->cloud.count; i++) {
        int laser = (int)scan->cloud.intensity[i], end = laser == last_laser;
        SwVec3 point = sw_cloud_position(&scan->cloud, i);
        g_assert_cmpfloat_with_epsilon(sw_vec3_norm(point), capture_range_of(laser), 1e-4);
        if (laser != 0 && !end)
            continue;
        double time = scan->time - CAPTURE_START + scan->cloud.time[i];
        double azimuth =
            capture_azimuth_at(options, time) + truths[options.model].azimuth[end] * G_PI / 180;
        g_assert_cmpfloat(fabs(remainder(atan2(-point.y, point.x) - azimuth, 2 * G_PI)), <, 2.5e-4);
        g_assert_cmpfloat_with_epsilon(asin(point.z / capture_range_of(laser)) * 180 / G_PI,
                                       truths[options.model].elevation[end], 1e-3);
        g_assert_cmpint(scan->cloud.ring[i], ==, truths[options.model].ring[end]);
    }
}

static void assert_one_scan_per_turn(CaptureOptions options)
{
    g_autoptr(Reading) reading = read_capture(options);
    g_assert_cmpstr(reading->info->sensor, ==, truths[options.model].name);
    g_assert_cmpstr(reading->warnings->str, ==, "");
    g_assert_cmpuint(reading->count, ==, 3);
    for (guint i = 0; i < reading->count; i++) {
        g_assert_cmpfloat_with_epsilon(reading->scans[i].time,
                                       CAPTURE_START + i * 60.0 / options.rpm,
                                       options.sector > 0 ? 1.4e-3 : 1.2e-4);
        assert_true_points(&reading->scans[i], options);
    }
}

static void test_models(void)
{
    for (Model model = VLP16; model <= VLP32C; model++)
        for (int rpm = 300; rpm <= 1200; rpm *= 2)
            for (int is_dual = 0; is_dual < 2; is_dual++)
                assert_one_scan_per_turn(
                    (CaptureOptions){model, rpm, rpm / 7.0, .is_dual = is_dual});
}

static void test_false_factory_bytes(void)
{
    assert_one_scan_per_turn((CaptureOptions){VLP16, 600, .factory_bytes = 0x3721});
    assert_one_scan_per_turn(
        (CaptureOptions){VLP16, 600, .is_dual = TRUE, .factory_bytes = 0x3921});
    assert_one_scan_per_turn((CaptureOptions){HDL32E, 600, .factory_bytes = 0x0001});
    assert_one_scan_per_turn((CaptureOptions){HDL32E, 600, .is_dual = TRUE, .factory_bytes = 0x21});
}

static void test_restricted_view(void)
{
    assert_one_scan_per_turn((CaptureOptions){VLP16, 600, .sector = 120});
    assert_one_scan_per_turn((CaptureOptions){VLP16, 1200, .sector = 30});
}

static void test_wrappings(void)
{
    const CaptureOptions variants[] = {
        {.port = 5000},
        {.vlan_tags = 1},
        {.vlan_tags = 2},
        {.link_type = 113},
        {.link_type = 276},
        {.link_type = 101},
        {.link_type = 228},
        {.link_type = -1},
        {.is_pcapng = TRUE},
        {.is_pcapng = TRUE, .link_type = 101},
        {.is_pcapng = TRUE, .has_other_links = TRUE},
        {.is_pcapng = TRUE, .is_big_endian = TRUE, .has_nanoseconds = TRUE},
        {.is_big_endian = TRUE},
        {.has_nanoseconds = TRUE},
        {.fragment_size = 552},
        {.repeats = TRUE},
        {.has_foreign_traffic = TRUE},
        {.is_dual = TRUE},
        {.is_pcapng = TRUE, .vlan_tags = 1, .fragment_size = 256, .repeats = TRUE},
    };
    g_autoptr(Reading) clean = read_capture((CaptureOptions){0});
    for (gsize i = 0; i < G_N_ELEMENTS(variants); i++) {
        g_autoptr(Reading) reading = read_capture(variants[i]);
        g_assert_cmpstr(reading->info->format, ==, variants[i].is_pcapng ? "pcapng" : "pcap");
        g_assert_cmpstr(reading->warnings->str, ==, "");
        g_assert_cmpfloat(reading->scans[0].time, ==, CAPTURE_START);
        g_assert_cmpuint(count_points(reading), ==, count_points(clean));
        if (!variants[i].is_dual) /* whose shorter packets round the motor's speed otherwise */
            assert_same_scans(reading, clean, 1e-9);
    }
}

static void test_clocks(void)
{
    const struct {
        CaptureOptions options;
        double start;
    } cases[] = {
        {{.delay = TO_FULL_HOUR - 0.13}, TO_FULL_HOUR - 0.13},
        {{.delay = TO_FULL_HOUR - 0.05, .clock_overshoot = 0.1}, TO_FULL_HOUR - 0.05},
        {{.delay = TO_FULL_HOUR + 1, .clock_offset = -3}, TO_FULL_HOUR - 2},
        {{.delay = TO_FULL_HOUR - 1, .clock_offset = 3}, TO_FULL_HOUR + 2},
        {{.recorder_jump = -50}, 0},
        {{.recorder_jump = 50}, 0},
        {{.clock_offset = 1234.5}, 0},
        {{.clock_offset = 1234.5, .clock_jump = -1234.5}, 0},
        {{.clock_jump = 18}, 0},
        {{.clock_jump = -1}, 0},
        {{.clock_jump = 1800}, 0},
        {{.clock_jump = 0.3}, 0},
        {{.clock_jump = 0.033}, 0},
        {{.clock_jump = -0.02}, 0},
    };
    g_autoptr(Reading) clean = read_capture((CaptureOptions){0});
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Reading) reading = read_capture(cases[i].options);
        g_assert_cmpfloat_with_epsilon(reading->scans[0].time, CAPTURE_START + cases[i].start,
                                       1e-6);
        assert_same_scans(reading, clean, 2e-6);
        g_assert_cmpint(strstr(reading->warnings->str, "clock jumps") != NULL, ==,
                        cases[i].options.clock_jump != 0);
    }
}

static void test_lost_packets(void)
{
    const struct {
        int from, count;
        guint scans;
    } cases[] = {{10, 1, 3}, {70, 10, 3}, {20, 50, 3}, {30, 75, 3}, {60, 100, 2}};
    g_autoptr(Reading) clean = read_capture((CaptureOptions){0});
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        CaptureOptions options = {.lost_from = cases[i].from, .lost_count = cases[i].count};
        g_autoptr(Reading) reading = read_capture(options);
        g_assert_cmpuint(reading->count, ==, cases[i].scans);
        g_assert_cmpuint(count_points(reading), ==,
                         count_points(clean) - cases[i].count * PACKET_POINTS);
        g_assert_cmpstr(reading->warnings->str, ==, "");
        for (guint k = 0; k < reading->count; k++) {
            const SwCloud *cloud = &reading->scans[k].cloud;
            assert_true_points(&reading->scans[k], options);
            g_assert_cmpfloat(cloud->time[cloud->count - 1], <, 0.1002);
        }
    }
}

static void test_two_sensors(void)
{
    g_autoptr(Reading) clean = read_capture((CaptureOptions){0});
    g_autofree char *path = write_capture((CaptureOptions){.has_second_sensor = TRUE});
    g_autoptr(Reading) first = reading_new(path, NULL);
    const char *streams[] = {"192.168.1.201:2368", "192.168.1.202:2368", NULL};
    g_assert_cmpstrv(first->info->streams, streams);
    assert_contains(first->warnings->str, streams[1]);
    assert_same_scans(first, clean, 1e-9);

    SwSettings settings = sw_settings_default();
    g_strlcpy(settings.stream, "192.168.1.202", sizeof settings.stream);
    g_autoptr(Reading) second = reading_new(path, &settings);
    g_assert_cmpstr(second->info->stream, ==, streams[1]);
    g_assert_cmpstr(second->warnings->str, ==, "");
    g_assert_cmpuint(count_points(second), ==, count_points(clean));
    g_assert_cmpfloat_with_epsilon(sw_vec3_norm(sw_cloud_position(&second->scans[0].cloud, 0)),
                                   capture_range_of(0) + 20, 1e-4);

    g_strlcpy(settings.stream, "10.0.0.1", sizeof settings.stream);
    assert_refused(path, &settings, SW_ERROR_ARGUMENT, streams[1]);
}

static void test_cut_off(void)
{
    for (int is_pcapng = 0; is_pcapng < 2; is_pcapng++) {
        CaptureOptions options = {.is_pcapng = is_pcapng};
        g_autoptr(Reading) clean = read_capture(options);
        g_autoptr(GString) content = capture_make(options);
        g_autofree char *path = write_file("cut", g_string_truncate(content, content->len - 700));
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpuint(count_points(reading), ==, count_points(clean) - PACKET_POINTS);
        assert_contains(reading->warnings->str, "cut off");
        g_assert_cmpstr(reading->info->fingerprint, !=, clean->info->fingerprint);
    }
}

static void test_time_range(void)
{
    g_autofree char *path = write_capture((CaptureOptions){0});
    SwSettings settings = sw_settings_default();
    settings.from = 0.05;
    settings.to = 0.15;
    g_autoptr(Reading) reading = reading_new(path, &settings);
    g_assert_cmpuint(reading->count, ==, 1);
    g_assert_cmpint(reading->scans[0].index, ==, 1);
    assert_true_points(&reading->scans[0], (CaptureOptions){0});
}

static void test_refusals(void)
{
    const struct {
        CaptureOptions options;
        const char *cause;
    } cases[] = {
        {{.lost_count = 1000}, "no whole UDP packet"},
        {{.lost_count = 1000, .has_foreign_traffic = TRUE}, "512 bytes"},
        {{.lost_count = 1000, .has_foreign_traffic = TRUE}, "VLP-16"},
        {{.snapshot_length = 96}, "snapshot length"},
        {{.snapshot_length = 96, .is_pcapng = TRUE}, "snapshot length"},
        {{.link_type = 105}, "802.11"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = write_capture(cases[i].options);
        assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, cases[i].cause);
    }
    g_autofree char *wireless =
        write_capture((CaptureOptions){.is_pcapng = TRUE, .link_type = 105});
    assert_refused(wireless, NULL, SW_ERROR_DAMAGED, "802.11");
    g_autoptr(GString) content = capture_make((CaptureOptions){0});
    content->str[24 + 16 + 42 + 101] = (char)0xDD; /* the second block, of a second bank */
    g_autofree char *banked = write_file("banked.pcap", content);
    assert_refused(banked, NULL, SW_ERROR_UNSUPPORTED, "HDL-64E");
    g_autofree char *stub = write_file("stub.pcap", g_string_truncate(content, 10));
    assert_refused(stub, NULL, SW_ERROR_DAMAGED, "header");
}

static void test_damage(void)
{
    for (int variant = 0; variant < 2; variant++) {
        g_autoptr(GString) content = capture_make((CaptureOptions){.lost_from = 6,
                                                                   .lost_count = 1000,
                                                                   .is_pcapng = variant,
                                                                   .fragment_size = 400 * variant});
        assert_survives_damage("damaged", content);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/captures/models", test_models);
    g_test_add_func("/captures/false-factory-bytes", test_false_factory_bytes);
    g_test_add_func("/captures/restricted-view", test_restricted_view);
    g_test_add_func("/captures/wrappings", test_wrappings);
    g_test_add_func("/captures/clocks", test_clocks);
    g_test_add_func("/captures/lost-packets", test_lost_packets);
    g_test_add_func("/captures/two-sensors", test_two_sensors);
    g_test_add_func("/captures/cut-off", test_cut_off);
    g_test_add_func("/captures/time-range", test_time_range);
    g_test_add_func("/captures/refusals", test_refusals);
    g_test_add_func("/captures/damage", test_damage);
    return g_test_run();
}

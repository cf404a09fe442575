/* Real recordings and files of other programs. */
#include "reading.h"

#include <math.h>

static SwVec3 find_centroid(const Reading *reading, guint *points)
{
    SwVec3 sum = {0};
    *points = 0;
    for (const SwScan *scan = reading->scans; scan < reading->scans + reading->count; scan++)
        for (guint i = 0; i < scan->cloud.count; i++, ++*points)
            sum = sw_vec3_add(sum, sw_cloud_position(&scan->cloud, i));
    return sw_vec3_scale(sum, 1.0 / *points);
}

static Reading *read_sample(const char *name)
{
    g_autofree char *relative = g_build_filename("formats", name, NULL);
    g_autofree char *path = sw_test_data(relative);
    Reading *reading = path ? reading_new(path, NULL) : NULL;
    if (reading)
        g_assert_cmpstr(reading->warnings->str, ==, "");
    return reading;
}

/* Counts and centroids are those of velodyne-decoder 3.1.0, which reads the two captures with a
 * false model byte once that is corrected. It adds vertical offsets of up to 17 mm to each beam. */
static void test_captures(void)
{
    const struct {
        const char *name, *sensor;
        guint scans, points;
        SwVec3 centroid;
    } samples[] = {
        {"hdl32_example", "HDL-32E", 6, 252057, {1.8795, 0.0386, -1.5101}},
        {"monterey-first-100-packets", "HDL-32E", 18, 872800, {0.1384, 0.2193, -1.0188}},
        {"sample_velodyne_vlp16_gps", "VLP-16", 4, 73486, {-0.3432, 0.2977, 0.0434}},
        {"velodyne_example", "VLP-16", 2, 31630, {0.1024, 1.3327, 0.0145}},
        {"velodyne_vlp16", "VLP-16", 2, 19579, {-2.2125, -1.0337, 0.0910}},
        {"velodyne_vlp32", "HDL-32E", 1, 30596, {6.1321, 4.2474, -1.3082}},
        {"vlp-16-test-90deg-1-50-frames", "VLP-16", 51, 700400, {-0.1197, -0.6870, 0.0460}},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(samples); i++) {
        g_autofree char *name = g_strdup_printf("velodyne/%s.pcap", samples[i].name);
        g_autoptr(Reading) reading = read_sample(name);
        guint points = 0;
        if (!reading)
            return;
        SwVec3 centroid = find_centroid(reading, &points);
        assert_contains(reading->info->sensor, samples[i].sensor);
        g_assert_cmpuint(reading->count, ==, samples[i].scans);
        g_assert_cmpuint(points, ==, samples[i].points);
        g_assert_cmpfloat_with_epsilon(centroid.x, samples[i].centroid.x, 0.001);
        g_assert_cmpfloat_with_epsilon(centroid.y, samples[i].centroid.y, 0.001);
        g_assert_cmpfloat_with_epsilon(centroid.z, samples[i].centroid.z, 0.01);
    }
}

/* Where the vendor's or the publisher's count of echoes is known, that is given. */
static void test_other_vendors(void)
{
    const struct {
        const char *name, *sensor;
        guint scans, points;
    } samples[] = {
        {"ouster/OS-0-128-U1_v2.3.0_1024x10.pcap", "OS-0-128", 1, 97299},
        {"ouster/OS-0-32-U1_v2.2.0_1024x10.pcap", "OS-0-32", 1, 21631},
        {"ouster/OS-1-128_v2.3.0_1024x10_lb_n3.pcap", "OS-1-128", 3, 107647 + 107357 + 107532},
        {"ouster/OS-1-32-G_v2.1.1_1024x10.pcap", "OS-1-32", 1, 27310},
        {"ouster/OS-2-128-U1_v2.3.0_1024x10.pcap", "OS-2-128", 1, 119682},
        {"ros1/ouster_512x10_raw.bag", "OS-0-128", 1},
        {"ros1/embag_test.bag", "", 5},
        {"ros2/velodyne_vlp16", "VLP-16", 4},
        {"ros2/velodyne_vls128", "VLS-128", 4},
        {"robosense/helios32", "Helios 32", 5},
        {"livox/caja.csv", "Horizon", 2, 24192 - 225 - 1780},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(samples); i++) {
        g_autoptr(Reading) reading = read_sample(samples[i].name);
        guint points = 0;
        if (!reading)
            return;
        find_centroid(reading, &points);
        assert_contains(reading->info->sensor, samples[i].sensor);
        g_assert_cmpuint(reading->count, ==, samples[i].scans);
        g_assert_true(reading->scans[0].has_point_times);
        g_assert_true(points == samples[i].points || samples[i].points == 0);
    }
}

/* What the message about a sample must say, or NULL if it must open. */
static const char *get_refusal(const char *path)
{
    static const char *const refusals[][2] = {
        {"*.md", "is text"},
        {"*_digest.json", "JSON document"},
        {"*.json", "Ouster sensor's metadata"},
        {"*/calibration/*", "calibration"},
        {"*/hesai/*.csv", "calibration"},
        {"*.txt", "holds poses"},
        {"*.laz", "Convert it to LAS"},
        {"*/pdal_sized_dims.ply", "no z"},
        {"*/no-messages.bag", "no message"},
        {"*/cdr_test/*", "test_msgs/Arrays"},
        {"*/talker/*", "std_msgs/String"},
        {"*/ros2/compressed/*", "std_msgs/String"},
        {"*/wbag_split/*", "std_msgs/String"},
        {"*/example-unsorted-chunks.bag", "std_msgs/String"},
        {"*/ros1/example*", "turtlesim/Pose"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(refusals); i++)
        if (g_pattern_match_simple(refusals[i][0], path))
            return refusals[i][1];
    return NULL;
}

static void test_every_file(void)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(paths, sw_test_data("formats"));
    for (guint i = 0; i < paths->len && paths->pdata[0]; i++) {
        const char *path = paths->pdata[i];
        g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
        for (const char *name; folder && (name = g_dir_read_name(folder));)
            g_ptr_array_add(paths, g_build_filename(path, name, NULL));
        if (!folder && get_refusal(path)) {
            assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, get_refusal(path));
        } else if (!folder) {
            g_autoptr(Reading) reading = reading_new(path, NULL);
            g_assert_cmpuint(reading->count, >, 0);
            g_assert_null(strstr(reading->warnings->str, "damaged"));
            g_assert_null(strstr(reading->warnings->str, "jumps"));
        }
    }
}

static void test_cloud_files(void)
{
    const struct {
        const char *name;
        guint records;
        gboolean has_point_times;
    } samples[] = {
        {"pcd/autzen-utm.pcd", 1065, TRUE},
        {"pcd/bunny.pcd", 397},
        {"pcd/car6.pcd", 10031},
        {"pcd/colored_cloud.pcd", 1000},
        {"pcd/opencalib_qt.pcd", 12414, TRUE},
        {"pcd/pypcd4_ascii_multi_count.pcd", 8},
        {"pcd/pypcd4_ascii_with_empty_points.pcd", 0},
        {"pcd/table_scene_mug_stereo_textured.pcd", 640 * 480},
        {"ply/crlf_metadata.ply", 4},
        {"ply/pdal_simple_binary.ply", 3},
        {"ply/points_ascii_with_lists.ply", 5},
        {"ply/scan_pair/source.ply", 69792},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(samples); i++) {
        g_autoptr(Reading) reading = read_sample(samples[i].name);
        if (!reading)
            return;
        const SwScan *scan = &reading->scans[0];
        g_assert_cmpuint(scan->cloud.count + scan->dropped_points, ==, samples[i].records);
        g_assert_cmpint(scan->has_point_times, ==, samples[i].has_point_times);
    }
}

static void test_encodings_agree(void)
{
    const char *pairs[][2] = {
        {"pcd/pypcd4_binary.pcd", "pcd/pypcd4_binary_compressed.pcd"},
        {"pcd/pypcd4_binary.pcd", "pcd/pypcd4_ascii.pcd"},
        {"pcd/pypcd4_binary.pcd", "pcd/pypcd4_ascii_with_underscore.pcd"},
        {"ply/platonic_shelf.ply", "ply/platonic_shelf_big_endian.ply"},
        {"ply/platonic_shelf.ply", "ply/platonic_shelf_ascii.ply"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(pairs); i++) {
        g_autoptr(Reading) first = read_sample(pairs[i][0]);
        g_autoptr(Reading) second = read_sample(pairs[i][1]);
        if (!first || !second)
            return;
        assert_same_scans(first, second, 1e-9);
    }
}

static void test_sequence(void)
{
    g_autoptr(Reading) reading = read_sample("pcd/sequence");
    if (!reading)
        return;
    g_assert_cmpuint(reading->count, ==, 3);
    for (guint i = 0; i < reading->count; i++) {
        const SwScan *scan = &reading->scans[i];
        g_assert_cmpfloat_with_epsilon(scan->time, 1635265289.468 + 0.1 * i, 1e-6);
        g_assert_true(scan->has_point_times && scan->has_rings);
        for (guint k = 0; k < scan->cloud.count; k++)
            g_assert_cmpfloat_with_epsilon(scan->cloud.time[k], 0.05, 0.051);
    }
}

/* Each nominal table, and VeloView's, gives what is built in. */
static void test_calibrations(void)
{
    static const char *const cases[][2] = {
        {"velodyne_example.pcap", "VLP-16.xml"},        {"velodyne_example.pcap", "VLP-16.yml"},
        {"velodyne_vlp32.pcap", "HDL-32E.yml"},         {"../ros2/velodyne_vlp32", "VLP-32C.yml"},
        {"../ros2/velodyne_vls128", "Alpha_Prime.yml"},
    };
    g_autofree char *folder = sw_test_data("formats/velodyne");
    for (gsize i = 0; folder && i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_build_filename(folder, cases[i][0], NULL);
        SwSettings settings = sw_settings_default();
        settings.to = 0.01;
        g_autoptr(Reading) nominal = reading_new(path, &settings);
        g_snprintf(settings.calibration, sizeof settings.calibration, "%s/calibration/%s", folder,
                   cases[i][1]);
        g_autoptr(Reading) given = reading_new(path, &settings);
        const SwCloud *a = &nominal->scans[0].cloud, *b = &given->scans[0].cloud;
        g_assert_cmpuint(a->count, ==, b->count);
        for (guint k = 0; k < a->count; k++) /* the YAML files lift each beam to its lens */
            g_assert_cmpfloat(sw_vec3_distance(sw_cloud_position(a, k), sw_cloud_position(b, k)), <,
                              0.03);
    }
}

/* From a vendor's driver, for a still sensor in a box; see the samples' README. */
static Reading *read_generated(const char *name)
{
    g_autofree char *relative = g_strdup_printf("samples/generated/%s.xz", name);
    g_autofree char *packed = sw_test_data(relative), *path = sw_test_path(name);
    if (!packed)
        return NULL;
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_set_stdout_file_path(launcher, path);
    g_autoptr(GSubprocess) xz =
        g_subprocess_launcher_spawn(launcher, NULL, "xz", "-dc", packed, NULL);
    if (!xz) {
        g_test_skip("needs xz");
        return NULL;
    }
    g_assert_true(g_subprocess_wait_check(xz, NULL, NULL));
    return reading_new(path, NULL);
}

static double measure_to_box(SwVec3 point, double radius)
{
    double inwards = 1 - radius / hypot(point.x, point.y);
    double x = inwards * point.x, y = inwards * point.y;
    return fmin(fmin(fabs(fabs(x - 1.5) - 7.5), fabs(fabs(y - 0.5) - 4.5)),
                fabs(fabs(point.z - 0.4) - 1.6));
}

static void test_generated(void)
{
    const struct {
        const char *name;
        guint scans, points;
        double radius;    /* of the lens, which the files were made without */
        double tolerance; /* nor does a RoboSense turn there while its lasers fire */
    } samples[] = {
        {"livox-0x11.pcap", 3, 24000, 0, 0.001},
        {"mid360-noise.pcap", 7, 107500, 0, 0.001},
        {"mid360-tai.pcap", 7, 120000, 0, 0.001},
        {"rs16-hostclock-burst.db3", 20, 576000, 0.03825, 0.03},
        {"rs32-1cm-ab1.pcap", 6, 345600, 0.03997, 0.03},
        {"udpframe-noheader.db3", 4, 256000, 0, 0.003},
        {"xt32-ccw.pcap", 10, 640000, 0, 0.003},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(samples); i++) {
        g_autoptr(Reading) reading = read_generated(samples[i].name);
        guint points = 0;
        double worst = 0;
        if (!reading)
            return;
        g_assert_cmpuint(reading->count, ==, samples[i].scans);
        for (const SwScan *scan = reading->scans; scan < reading->scans + reading->count; scan++) {
            g_assert_cmpfloat_with_epsilon(scan->time, 1750000000 + 0.1 * (double)scan->index,
                                           0.0011);
            for (guint k = 0; k < scan->cloud.count; k++, points++)
                worst = fmax(worst,
                             measure_to_box(sw_cloud_position(&scan->cloud, k), samples[i].radius));
        }
        g_test_message("%s: within %.4f m", samples[i].name, worst);
        g_assert_cmpuint(points, ==, samples[i].points);
        g_assert_cmpfloat(worst, <, samples[i].tolerance);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/samples/captures", test_captures);
    g_test_add_func("/samples/other-vendors", test_other_vendors);
    g_test_add_func("/samples/every-file", test_every_file);
    g_test_add_func("/samples/cloud-files", test_cloud_files);
    g_test_add_func("/samples/encodings-agree", test_encodings_agree);
    g_test_add_func("/samples/sequence", test_sequence);
    g_test_add_func("/samples/calibrations", test_calibrations);
    g_test_add_func("/samples/generated", test_generated);
    return g_test_run();
}

/* Clouds in ROS 1 bags, rosbag2 and MCAP. */
#include "bag-writer.h"
#include "reading.h"

#include <math.h>

#define SCANS 8
#define ROWS 4
#define COLUMNS 30
#define POINTS (ROWS * COLUMNS)
#define PERIOD 100000000 /* nanoseconds */
#define CLOUD "sensor_msgs/PointCloud2"

enum {
    U16 = 4,
    U32 = 6,
    F32 = 7,
    F64 = 8
};

/* How a driver writes times: value = (time - the origin) / unit, with the stamp `late`. */
typedef struct {
    const char *name;
    int type;
    double unit;
    gboolean is_absolute;
    int late; /* nanoseconds from the first point to the stamp */
    Encoding encoding;
    guint row_padding;
    guint64 claimed_width;
} Driver;

static const Driver plain = {"time", F32, 1};

static double get_point_time(guint i)
{
    return 0.1 * i / POINTS;
}

static void put_value(GString *to, double value, int type, gboolean big_endian)
{
    union {
        float narrow;
        guint32 bits;
    } f32 = {(float)value};
    union {
        double wide;
        guint64 bits;
    } f64 = {value};
    if (type == F32 || type == F64)
        append_uint(to, type == F32 ? f32.bits : f64.bits, type == F32 ? 4 : 8, big_endian);
    else
        append_uint(to, (guint64)llround(value), type == U32 ? 4 : 2, big_endian);
}

/* Point i of scan s lies at (s + 1, i, 2). Its ring comes first, so that nothing is aligned. */
static GString *make_cloud(Driver driver, guint scan, gint64 start)
{
    const struct {
        const char *name;
        int type;
        guint offset;
    } fields[] = {{"ring", U16, 0}, {"x", F32, 2},          {"y", F32, 6},
                  {"z", F32, 10},   {"intensity", F32, 14}, {driver.name, driver.type, 18}};
    gboolean big_endian = driver.encoding == CDR_BIG_ENDIAN;
    guint step = driver.type == F64 ? 26 : 22;
    double origin = driver.is_absolute ? -1e-9 * (double)start : 1e-9 * (double)driver.late;
    g_autoptr(GString) data = g_string_new(NULL);
    for (guint i = 0; i < POINTS; i++) {
        guint row = i / COLUMNS;
        const double values[] = {row, scan + 1, i,
                                 2,   9,        (get_point_time(i) - origin) / driver.unit};
        for (gsize k = 0; k < G_N_ELEMENTS(fields); k++)
            put_value(data, values[k], fields[k].type, big_endian);
        append_uint(data, 0, (i + 1) % COLUMNS == 0 ? driver.row_padding : 0, FALSE);
    }
    Wire wire = wire_new(driver.encoding);
    wire_header(&wire, start + driver.late);
    wire_uint(&wire, ROWS, 4);
    wire_uint(&wire, driver.claimed_width ? driver.claimed_width : COLUMNS, 4);
    wire_uint(&wire, G_N_ELEMENTS(fields), 4);
    for (gsize k = 0; k < G_N_ELEMENTS(fields); k++) {
        wire_string(&wire, fields[k].name);
        wire_uint(&wire, fields[k].offset, 4);
        wire_uint(&wire, (guint64)fields[k].type, 1);
        wire_uint(&wire, 1, 4);
    }
    wire_uint(&wire, (guint64)big_endian, 1);
    wire_uint(&wire, step, 4);
    wire_uint(&wire, COLUMNS * step + driver.row_padding, 4);
    wire_array(&wire, data->str, data->len);
    wire_uint(&wire, 1, 1);
    return wire.bytes;
}

static gint64 get_start(guint scan)
{
    return BAG_START + (gint64)scan * PERIOD;
}

static GArray *make_messages(Driver driver)
{
    GArray *messages = messages_new();
    for (guint i = 0; i < SCANS; i++)
        messages_add(messages, "/points", CLOUD, get_start(i + 1),
                     make_cloud(driver, i, get_start(i)));
    return messages;
}

static GString *make_bag(BagOptions options)
{
    Driver driver = plain;
    driver.encoding = options.encoding;
    g_autoptr(GArray) messages = make_messages(driver);
    return bag_make(messages, options);
}

static char *write_messages(const GArray *messages, BagOptions options)
{
    g_autoptr(GString) content = bag_make(messages, options);
    return write_file("bag", content);
}

static Reading *read_messages(const GArray *messages, BagOptions options)
{
    g_autofree char *path = write_messages(messages, options);
    return reading_new(path, NULL);
}

static Reading *read_content(const GString *content)
{
    g_autofree char *path = write_file("bag", content);
    return reading_new(path, NULL);
}

static void assert_true_scans(const Reading *reading, guint count)
{
    g_assert_cmpuint(reading->count, ==, count);
    for (guint s = 0; s < count; s++) {
        const SwScan *scan = &reading->scans[s];
        g_assert_cmpuint(scan->cloud.count, ==, POINTS);
        g_assert_true(scan->has_point_times && scan->has_rings);
        for (guint i = 0; i < POINTS; i++) {
            SwPoint point = sw_cloud_get(&scan->cloud, i);
            g_assert_true(point.x == s + 1 && point.y == i && point.z == 2 && point.intensity == 9);
            g_assert_cmpuint(point.ring, ==, i / COLUMNS);
            g_assert_cmpfloat_with_epsilon(scan->time + point.time,
                                           1e-9 * (double)get_start(s) + get_point_time(i), 2e-6);
        }
    }
}

static const BagOptions containers[] = {
    {ROSBAG},
    {ROSBAG, "bz2"},
    {ROSBAG, "lz4"},
    {MCAP, NULL, CDR},
    {MCAP, "zstd", CDR},
    {MCAP, "lz4", ROS1},
    {MCAP, NULL, CDR_BIG_ENDIAN, .has_no_chunks = TRUE},
    {DB3, NULL, CDR},
    {DB3, "zstd", CDR},
};

static void test_containers(void)
{
    static const char *const formats[] = {"ROS 1 bag", "MCAP", "rosbag2"};
    for (gsize i = 0; i < 3 * G_N_ELEMENTS(containers); i++) {
        BagOptions options = containers[i / 3];
        options.is_reversed = i % 3 == 1 && !options.has_no_chunks;
        g_autoptr(GString) content = make_bag(options);
        g_autoptr(GString) stored = compress_with(i % 3 == 2 ? "zstd" : NULL, content);
        g_autoptr(Reading) reading = read_content(stored);
        assert_true_scans(reading, SCANS);
        g_assert_cmpstr(reading->info->format, ==, formats[options.kind]);
        g_assert_cmpstr(reading->info->stream, ==, "/points");
        g_assert_cmpstr(reading->warnings->str, ==, "");
        g_assert_cmpint(ABS(reading->info->estimated_scans - SCANS), <=, 1);
    }
}

static void test_drivers(void)
{
    const Driver drivers[] = {
        {"time", F32, 1, .late = PERIOD - PERIOD / POINTS}, /* Velodyne */
        {"t", U32, 1e-9, .row_padding = 6},                 /* Ouster */
        {"timestamp", F64, 1, TRUE},                        /* Hesai */
        {"timestamp", F64, 1, TRUE, .late = PERIOD},        /* RoboSense */
        {"timestamp", F64, 1e-9, TRUE},                     /* Livox */
        {"time_stamp", U32, 1e-9},                          /* Nebula */
        {"curvature", F32, 1e-3},                           /* FAST-LIO */
    };
    for (gsize i = 0; i < 3 * G_N_ELEMENTS(drivers); i++) {
        Driver driver = drivers[i / 3];
        driver.encoding = i % 3;
        g_autoptr(GArray) messages = make_messages(driver);
        g_autoptr(Reading) reading =
            read_messages(messages, (BagOptions){MCAP, NULL, driver.encoding});
        assert_true_scans(reading, SCANS);
    }
}

static void test_livox_messages(void)
{
    for (Encoding encoding = ROS1; encoding <= CDR_BIG_ENDIAN; encoding++) {
        g_autoptr(GArray) messages = messages_new();
        for (guint scan = 0; scan < SCANS; scan++) {
            Wire wire = wire_new(encoding);
            wire_header(&wire, get_start(scan));
            wire_uint(&wire, (guint64)get_start(scan), 8);
            wire_uint(&wire, POINTS, 4);
            wire_uint(&wire, 0, 4);
            wire_uint(&wire, POINTS, 4);
            for (guint i = 0; i < POINTS; i++) {
                const double position[] = {scan + 1, i, 2};
                wire_uint(&wire, (guint64)llround(1e9 * get_point_time(i)), 4);
                for (int axis = 0; axis < 3; axis++)
                    put_value(wire.bytes, position[axis], F32, encoding == CDR_BIG_ENDIAN);
                append_uint(wire.bytes, 9 | 0x10 << 8 | i / COLUMNS << 16, 3, FALSE);
            }
            messages_add(messages, "/livox/lidar", "livox_ros_driver2/CustomMsg", get_start(scan),
                         wire.bytes);
        }
        g_autoptr(Reading) reading = read_messages(messages, (BagOptions){MCAP, NULL, encoding});
        assert_true_scans(reading, SCANS);
    }
}

static void test_several_topics(void)
{
    g_autoptr(GArray) messages = messages_new();
    for (guint i = 0; i < SCANS; i++) {
        gint64 time = get_start(i);
        messages_add(messages, "/imu", "sensor_msgs/Imu", time, g_string_new("not a cloud"));
        messages_add(messages, "/rigid", CLOUD, time,
                     make_cloud((Driver){"noise", F32, 1}, 50, time));
        messages_add(messages, "/front", CLOUD, time, make_cloud(plain, i, time));
        messages_add(messages, "/rear", CLOUD, time, make_cloud(plain, 100, time));
    }
    g_autofree char *path = write_messages(messages, (BagOptions){ROSBAG});
    g_autoptr(Reading) front = reading_new(path, NULL);
    const char *streams[] = {"/rigid", "/front", "/rear", NULL};
    g_assert_cmpstrv(front->info->streams, streams);
    assert_contains(front->warnings->str, "/rear");
    assert_true_scans(front, SCANS);

    SwSettings settings = sw_settings_default();
    g_strlcpy(settings.stream, "rear", sizeof settings.stream);
    g_autoptr(Reading) rear = reading_new(path, &settings);
    g_assert_cmpuint(rear->count, ==, SCANS);
    for (guint i = 0; i < SCANS; i++)
        g_assert_cmpfloat(rear->scans[i].cloud.x[0], ==, 101);
    g_strlcpy(settings.stream, "/imu", sizeof settings.stream);
    assert_refused(path, &settings, SW_ERROR_ARGUMENT, "/front, /rear");

    g_autofree char *without = write_messages(messages, (BagOptions){DB3, .count = 1});
    assert_refused(without, NULL, SW_ERROR_UNSUPPORTED, "/imu (sensor_msgs/Imu)");
}

static void test_stamps(void)
{
    const gint64 jumps[] = {(gint64)PERIOD * 180, (gint64)PERIOD * -36000, -BAG_START};
    for (gsize i = 0; i <= G_N_ELEMENTS(jumps); i++) {
        gboolean is_unstamped = i == G_N_ELEMENTS(jumps);
        g_autoptr(GArray) messages = messages_new();
        for (guint k = 0; k < SCANS; k++) {
            gint64 stamp = is_unstamped ? 0 : get_start(k) + (k >= 5 ? jumps[i] : 0);
            gint64 jitter = (gint64)(k % 3 == 1) * PERIOD / 10 * !is_unstamped;
            for (int copy = 0; copy < 1 + (k == 2 && !is_unstamped); copy++)
                messages_add(messages, "/points", CLOUD, get_start(k) + jitter,
                             make_cloud(plain, k, stamp));
        }
        g_autoptr(Reading) reading = read_messages(messages, (BagOptions){ROSBAG});
        assert_true_scans(reading, SCANS);
        g_assert_cmpint(strstr(reading->warnings->str, "clock jumps") == NULL, ==, is_unstamped);
    }
}

static void test_interrupted(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(containers); i++) {
        BagOptions options = containers[i];
        options.is_unclosed = TRUE;
        g_autoptr(GString) content = make_bag(options);
        g_autoptr(Reading) unclosed = read_content(content);
        assert_true_scans(unclosed, SCANS);
        if (options.kind != DB3)
            assert_contains(unclosed->warnings->str, "no index");

        g_autoptr(Reading) cut = read_content(g_string_truncate(content, content->len - 600));
        g_assert_cmpuint(cut->count, >=, options.compression ? SCANS - 4 : SCANS - 1);
        assert_true_scans(cut, MIN(cut->count, SCANS - 1));
        assert_contains(cut->warnings->str, "cut off");
        g_assert_null(strstr(cut->warnings->str, "damaged"));
    }
}

static void test_damaged_chunk(void)
{
    g_autoptr(GString) content = make_bag((BagOptions){MCAP, NULL, CDR});
    content->str[content->len * 3 / 8] ^= 1;
    g_autoptr(Reading) reading = read_content(content);
    g_assert_cmpuint(reading->count, ==, SCANS - 2);
    g_assert_cmpfloat(reading->scans[2].cloud.x[0], ==, 5);
    assert_contains(reading->warnings->str, "is damaged, and is left out");
}

static char *write_part(const char *name, BagOptions options, guint first, guint count)
{
    options.first = first;
    options.count = count;
    g_autoptr(GString) content = make_bag(options);
    return write_file(name, content);
}

static void test_split(void)
{
    g_autofree char *folder = sw_test_path("run");
    g_autoptr(GString) metadata = g_string_new("rosbag2_bagfile_information:\n");
    g_autofree char *metadata_path = write_file("run/metadata.yaml", metadata);
    for (gsize i = 0; i < G_N_ELEMENTS(containers); i++) {
        g_autofree char *first = write_part("run/run_2", containers[i], 0, 3);
        g_free(write_part("run/run_10", containers[i], 3, 2));
        g_free(write_part("run/late", containers[i], 5, 3));
        g_autoptr(Reading) whole = reading_new(i % 2 ? folder : metadata_path, NULL);
        assert_true_scans(whole, SCANS);
        g_assert_cmpstr(whole->warnings->str, ==, "");
        g_autoptr(Reading) part = reading_new(first, NULL);
        assert_true_scans(part, 3);
        assert_contains(part->warnings->str, "carries on in run_10");
    }
    g_autoptr(GArray) other_day = messages_new();
    gint64 later = get_start(1000000);
    messages_add(other_day, "/points", CLOUD, later, make_cloud(plain, 0, later));
    g_autoptr(GString) content = bag_make(other_day, (BagOptions){DB3});
    g_free(write_file("run/run_11", content));
    g_free(write_file("run/run_12", g_string_truncate(content, 100)));
    g_autoptr(Reading) reading = reading_new(folder, NULL);
    assert_true_scans(reading, SCANS);
    assert_contains(reading->warnings->str, "run_11: is left out");
    assert_contains(reading->warnings->str, "run_12: ");
}

static void assert_content_refused(GString *content, SwErrorCode code, const char *cause)
{
    g_autofree char *path = write_file("hostile", content);
    g_string_free(content, TRUE);
    assert_refused(path, NULL, code, cause);
}

/* Zstandard frames may follow one another, so 4 GiB of zeros are cheap to make. */
static GString *make_bomb(void)
{
    g_autoptr(GString) zeros = g_string_set_size(g_string_new(NULL), 1 << 20);
    memset(zeros->str, 0, zeros->len);
    g_autoptr(GString) frame = compress_with("zstd", zeros);
    GString *bomb = g_string_new(NULL);
    for (int i = 0; i < 4096; i++)
        append_all(bomb, frame);
    return bomb;
}

static void refuse_hostile_files(void)
{
    g_autoptr(GArray) billion = make_messages((Driver){"t", U32, 1, .claimed_width = 250000000});
    g_autoptr(GArray) million = make_messages((Driver){"t", U32, 1, .claimed_width = 4000000});
    assert_content_refused(bag_make(billion, (BagOptions){0}), SW_ERROR_DAMAGED, "more points");
    assert_content_refused(bag_make(million, (BagOptions){0}), SW_ERROR_DAMAGED, "shorter");
    for (gsize i = 0; i < G_N_ELEMENTS(containers); i++) {
        BagOptions options = containers[i];
        const guint64 sizes[] = {100, 500 << 20, G_MAXUINT32};
        for (gsize k = 0; options.compression && options.kind != DB3 && k < G_N_ELEMENTS(sizes);
             k++) {
            options.stated_size = sizes[k];
            assert_content_refused(make_bag(options), SW_ERROR_DAMAGED, "is left out");
        }
    }
    assert_content_refused(make_bomb(), SW_ERROR_UNSUPPORTED, "1000 times its size");
    const char *const clouds[][2] = {
        {"FIELDS x y z\nPOINTS 19000000\nDATA binary\n", "cut off"},
        {"FIELDS x y z\nPOINTS 19000000\nDATA binary_compressed\n\1\1\1\1\1\1\1\1", "cut off"},
        {"ply\nformat ascii 1.0\nelement vertex 19000000\nproperty float x\nproperty float y\n"
         "property float z\nend_header\n",
         "cut off"}};
    for (gsize i = 0; i < G_N_ELEMENTS(clouds); i++)
        assert_content_refused(g_string_new(clouds[i][0]), SW_ERROR_DAMAGED, clouds[i][1]);
}

static void test_limits(void)
{
    run_in_little_memory(refuse_hostile_files);
}

static void test_damage(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(containers); i++) {
        BagOptions options = containers[i];
        options.count = options.compression ? 3 : 1;
        g_autoptr(GString) content = make_bag(options);
        assert_survives_damage("damaged", content);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/bags/containers", test_containers);
    g_test_add_func("/bags/drivers", test_drivers);
    g_test_add_func("/bags/livox-messages", test_livox_messages);
    g_test_add_func("/bags/several-topics", test_several_topics);
    g_test_add_func("/bags/stamps", test_stamps);
    g_test_add_func("/bags/interrupted", test_interrupted);
    g_test_add_func("/bags/damaged-chunk", test_damaged_chunk);
    g_test_add_func("/bags/split", test_split);
    g_test_add_func("/bags/limits", test_limits);
    g_test_add_func("/bags/damage", test_damage);
    return g_test_run();
}

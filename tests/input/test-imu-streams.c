/* IMUs among the messages of a bag or the packets of a capture. */
#include "imu-writer.h"
#include "packet-writer.h"

#include <math.h>

#define SECONDS 6
#define SAMPLES 600
#define EXACT 1e-6

static void publish_scans(GArray *messages, Publisher publisher, guint begin, guint end,
                          guint parts)
{
    g_auto(SwScan) scan = {0};
    publisher.latency = 0.1 / parts;
    for (guint i = 10 * begin * parts; i < 10 * end * parts; i++) {
        make_ring(&scan, 0.1 * i / parts, i % parts, parts);
        publish(messages, publisher, &scan);
    }
}

static GArray *make_ride(ImuPublisher imu)
{
    GArray *messages = messages_new();
    publish_scans(messages, (Publisher){0}, 0, SECONDS, 1);
    publish_imu(messages, imu, 0, SECONDS);
    return messages;
}

static Reading *read_bag(GArray *messages, const SwSettings *settings)
{
    g_autofree char *path = write_bag("bag", messages);
    return reading_new(path, settings);
}

static Reading *read_as_is(const GArray *messages, BagOptions options)
{
    g_autoptr(GString) content = bag_make(messages, options);
    g_autofree char *path = write_file("bag", content);
    return reading_new(path, NULL);
}

/* The tracker waits two seconds for a sample, of which one may go on the offset of the clocks. */
static void assert_whole_and_prompt(const Reading *reading)
{
    g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, SAMPLES);
    g_assert_cmpstr(reading->warnings->str, ==, "");
    for (const SwScan *scan = reading->scans; scan < reading->scans + reading->count; scan++)
        if (scan->measurements)
            g_assert_cmpfloat(g_array_index(scan->measurements, SwMeasurement, 0).time, >, -0.8);
}

static void test_containers(void)
{
    g_autoptr(GArray) messages = make_ride((ImuPublisher){.is_big_endian = TRUE});
    g_autoptr(Reading) mcap = read_bag(messages, NULL);
    g_autoptr(Reading) database = read_as_is(messages, (BagOptions){DB3, "zstd", CDR});
    for (guint part = 0; part < 2; part++) {
        g_autoptr(GString) content =
            bag_make(messages, (BagOptions){MCAP, NULL, CDR, .first = 330 * part, .count = 330});
        g_free(write_file(part ? "split/1.mcap" : "split/0.mcap", content));
    }
    g_autofree char *folder = sw_test_path("split");
    g_autoptr(Reading) split = reading_new(folder, NULL);
    g_assert_cmpstr(mcap->info->imu, ==, "/imu");
    g_assert_null(mcap->info->sensor_from_imu);
    assert_whole_and_prompt(mcap);
    assert_whole_and_prompt(database);
    assert_whole_and_prompt(split);
}

static void test_topic_by_topic(void)
{
    g_autoptr(GArray) scans_first = make_ride((ImuPublisher){0}), imu_first = messages_new();
    publish_imu(imu_first, (ImuPublisher){0}, 0, SECONDS);
    publish_scans(imu_first, (Publisher){0}, 0, SECONDS, 1);
    g_autoptr(Reading) after = read_as_is(scans_first, (BagOptions){MCAP, NULL, CDR});
    g_autoptr(Reading) before = read_as_is(imu_first, (BagOptions){MCAP, NULL, CDR});
    assert_whole_and_prompt(after);
    assert_whole_and_prompt(before);
}

static void test_range(void)
{
    for (guint parts = 1; parts <= 4; parts += 3) {
        g_autoptr(GArray) messages = messages_new();
        SwSettings settings = sw_settings_default();
        publish_scans(messages, (Publisher){0}, 0, 8, parts);
        publish_imu(messages, (ImuPublisher){.clock_offset = -0.897}, -3, 12);
        g_autoptr(Reading) whole = read_bag(messages, &settings);
        g_assert_cmpuint(whole->count, ==, 80);
        g_assert_cmpuint(assert_true_imu(whole, -0.897, EXACT), ==, 790 + 270);
        settings.from = 2;
        settings.to = 3;
        g_autoptr(Reading) part = read_bag(messages, &settings);
        g_autoptr(GArray) samples = reading_get_imu(part);
        g_assert_cmpuint(part->count, ==, 11);
        g_assert_cmpuint(assert_true_imu(part, -0.897, EXACT), ==, 100 + 270);
        g_assert_cmpfloat_with_epsilon(g_array_index(samples, SwMeasurement, 0).time, 0.753, EXACT);
    }
}

static void test_gaps(void)
{
    g_autoptr(GArray) messages = messages_new();
    publish_scans(messages, (Publisher){0}, 0, 14, 1);
    publish_imu(messages, (ImuPublisher){0}, 5, 8);
    publish_imu(messages, (ImuPublisher){0}, 11, 14);
    g_autoptr(Reading) reading = read_bag(messages, NULL);
    assert_whole_and_prompt(reading);
}

static void test_clocks(void)
{
    const struct {
        ImuPublisher imu;
        double late;
        const char *told;
    } cases[] = {{{.clock_offset = 1}, 1, ""},
                 {{.lacks_stamps = TRUE}, 0, ""},
                 {{.clock_offset = 37}, 0, "its clock is 37.0 s from"},
                 {{.clock_offset = -1.6e9}, -0.1, "matched by the times"}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) messages = make_ride(cases[i].imu);
        g_autoptr(Reading) reading = read_bag(messages, NULL);
        g_assert_cmpuint(assert_true_imu(reading, cases[i].late, EXACT), ==, SAMPLES);
        g_assert_cmpint(reading->warnings->len > 0, ==, *cases[i].told != 0);
        assert_contains(reading->warnings->str, cases[i].told);
    }
}

static void test_jumps(void)
{
    static const double jumps[][2] = {{1000, 1000}, {-50, -50}, {1000, 0}, {0, 18}, {0, -0.6}};
    for (gsize i = 0; i < G_N_ELEMENTS(jumps); i++) {
        g_autoptr(GArray) messages = messages_new();
        publish_scans(messages, (Publisher){0}, 0, 4, 1);
        publish_scans(messages, (Publisher){.clock_offset = jumps[i][0]}, 4, SECONDS, 1);
        publish_imu(messages, (ImuPublisher){.clock_offset = 0.3}, 0, 2);
        publish_imu(messages, (ImuPublisher){.clock_offset = 0.9}, 2, 2.01); /* a stray */
        publish_imu(messages, (ImuPublisher){.clock_offset = 0.3}, 2.01, 4);
        publish_imu(messages, (ImuPublisher){.clock_offset = 0.3 + jumps[i][1]}, 4, SECONDS);
        g_autoptr(Reading) reading = read_bag(messages, NULL);
        g_assert_cmpuint(assert_true_imu(reading, 0.3, 1e-5), ==, SAMPLES - 1);
        assert_contains(reading->warnings->str, "clock jumps");
    }
}

static void test_choice(void)
{
    static const ImuPublisher better_and_better[] = {
        {"/gyro", .rate = 400, .lacks_accelerometer = TRUE},
        {"/slow", .rate = 50},
        {"/imu/data", .rate = 200},
        {"/imu/data_raw"},
        {"/os/imu", .rate = 50}};
    g_autoptr(GArray) messages = messages_new();
    SwSettings settings = sw_settings_default();
    publish_scans(messages, (Publisher){"/os/points"}, 0, 1, 1);
    publish_imu(messages, (ImuPublisher){"/os/accel", .lacks_gyro = TRUE}, 0, 1);
    for (gsize i = 0; i < G_N_ELEMENTS(better_and_better); i++) {
        publish_imu(messages, better_and_better[i], 0, 1);
        g_autoptr(Reading) reading = read_bag(messages, NULL);
        g_assert_cmpstr(reading->info->imu, ==, better_and_better[i].topic);
        g_assert_cmpuint(g_strv_length((char **)reading->info->imus), ==, i + 1);
    }
    g_strlcpy(settings.imu_stream, "gyro", sizeof settings.imu_stream);
    g_autoptr(Reading) gyro = read_bag(messages, &settings);
    g_autoptr(GArray) samples = reading_get_imu(gyro);
    g_assert_cmpuint(samples->len, ==, 400);
    g_assert_cmpfloat(sw_vec3_norm(g_array_index(samples, SwMeasurement, 9).imu.force), ==, 0);

    g_autofree char *path = sw_test_path("bag");
    g_strlcpy(settings.imu_stream, "/os/accel", sizeof settings.imu_stream);
    assert_refused(path, &settings, SW_ERROR_ARGUMENT, "/imu/data_raw");
    settings.imu = SW_IMU_OFF;
    g_autoptr(Reading) off = reading_new(path, &settings);
    g_assert_null(off->info->imu);
    g_assert_cmpstr(off->info->imus[0], ==, "/os/imu");
    g_assert_cmpuint(assert_true_imu(off, 0, EXACT), ==, 0);
}

static void test_broken(void)
{
    g_autoptr(GArray) messages = messages_new();
    publish_scans(messages, (Publisher){0}, 0, 1, 1);
    messages_add(messages, "/imu", "sensor_msgs/Imu", BAG_START, g_string_new("short"));
    g_autoptr(Reading) without = read_bag(messages, NULL);
    g_assert_null(without->info->imu);
    assert_contains(without->warnings->str, "bag (/imu): its messages are cut off");
    publish_imu(messages, (ImuPublisher){0}, 0, 1);
    g_autoptr(Reading) with = read_bag(messages, NULL);
    g_assert_cmpuint(assert_true_imu(with, 0, EXACT), ==, 100);
    assert_contains(with->warnings->str, "1 message is left out");
}

static void test_mounting(void)
{
    const SwPose base_from_lidar = {{1, 0, 2}, sw_quat_from_euler(0, 0.2, 1)};
    const SwPose base_from_imu = {{0, 0.3, 1}, sw_quat_from_euler(3, 0, 0)};
    for (guint sensors = 1; sensors <= 2; sensors++) {
        g_autoptr(GArray) messages = make_ride((ImuPublisher){0});
        publish_mounting(messages, 0, "base_link", "lidar", base_from_lidar);
        publish_mounting(messages, 0, "base_link", "rear", SW_POSE_IDENTITY);
        publish_mounting(messages, 0.2, "base_link", "imu", base_from_imu);
        g_array_index(messages, Message, messages->len - 1).topic = "/tf";
        if (sensors == 2)
            publish_scans(messages, (Publisher){"/rear", "rear"}, 0, SECONDS, 1);
        g_autoptr(Reading) reading = read_bag(messages, NULL);
        SwPose truth =
            sensors == 2 ? base_from_imu : sw_pose_between(base_from_lidar, base_from_imu);
        sw_assert_pose_near(*reading->info->sensor_from_imu, truth, 1e-9, 1e-7);
        g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, SAMPLES);
    }
}

/* For 0.25 s, from `clock` by the sensor's own. */
static void add_imu_packets(GArray *packets, ImuPacket kind, const char *topic, gint64 clock)
{
    for (gint64 time = 5000000; time < 250000000; time += 10000000)
        messages_add(packets, topic, NULL, BAG_START + time,
                     imu_packet_make(kind, clock + time, 1e-9 * (double)time));
    messages_sort(packets);
}

static void test_ouster(void)
{
    g_autoptr(GString) metadata = ouster_metadata_make(OUSTER_LEGACY, 0);
    g_string_insert(metadata, 1,
                    "\"imu_intrinsics\": {\"imu_to_sensor_transform\": [0,-1,0,6, 1,0,0,-12, "
                    "0,0,1,8, 0,0,0,1]},");
    g_free(write_file("ride.json", metadata));
    const SwPose mounting = {{0.006, -0.012, 0.008}, sw_quat_from_euler(0, 0, G_PI / 2)};
    for (ImuPacket kind = IMU_OUSTER_LEGACY; kind <= IMU_OUSTER_NMEA; kind++) {
        g_autoptr(GArray) packets = packets_make(OUSTER_LEGACY, FALSE);
        add_imu_packets(packets, kind, "/device", 77000000000);
        g_autofree char *path = pcap_write("ride.pcap", packets);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpstr(reading->info->imu, ==, "10.0.0.1:7788");
        g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, 25);
        g_assert_cmpstr(reading->warnings->str, ==, "");
        sw_assert_pose_near(*reading->info->sensor_from_imu, mounting, 1e-9, 1e-7);
    }
}

/* Its clock keeps TAI, and is set at 0.1 s. */
static void test_livox(void)
{
    for (int generation = 1; generation <= 2; generation++) {
        g_autoptr(GArray) packets =
            livox_packets_make(generation, 3 - generation, generation == 1 ? 1 / 240e3 : 5e-6);
        add_imu_packets(packets, generation == 1 ? IMU_LIVOX1 : IMU_LIVOX2,
                        generation == 1 ? "/packets" : "/device", BAG_START);
        for (guint i = 0; i < packets->len; i++) {
            const Message *packet = &g_array_index(packets, Message, i);
            gint64 ahead = packet->time < BAG_START + 100000000 ? 37000000000 : 500000000000;
            put_at(packet->payload, generation == 1 ? 10 : 28, (guint64)(packet->time + ahead), 8,
                   FALSE);
        }
        g_autofree char *path = pcap_write("ride.pcap", packets);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, 25);
        g_assert_cmpfloat_with_epsilon(reading->info->sensor_from_imu->translation.z,
                                       generation == 1 ? 0.029 : -0.04412, 1e-9);
    }
}

static void test_beside_packets(void)
{
    g_autoptr(GArray) packets = packets_make(HI_RES, FALSE), messages = messages_new();
    for (guint i = 0; i < packets->len; i++) {
        const Message *packet = &g_array_index(packets, Message, i);
        messages_add(messages, "/packets", "velodyne_msgs/VelodyneScan", packet->time,
                     packet_wrap(packet, "H1TD", ROS1, 1));
    }
    publish_imu(messages, (ImuPublisher){.frame = "/lidar", .is_ros1 = TRUE}, 0, 0.25);
    messages_sort(messages);
    g_autoptr(Reading) reading = read_as_is(messages, (BagOptions){ROSBAG, NULL, ROS1});
    g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, 25);
    g_assert_true(sw_poses_equal(*reading->info->sensor_from_imu, SW_POSE_IDENTITY));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/imu-streams/containers", test_containers);
    g_test_add_func("/imu-streams/topic-by-topic", test_topic_by_topic);
    g_test_add_func("/imu-streams/range", test_range);
    g_test_add_func("/imu-streams/gaps", test_gaps);
    g_test_add_func("/imu-streams/clocks", test_clocks);
    g_test_add_func("/imu-streams/jumps", test_jumps);
    g_test_add_func("/imu-streams/choice", test_choice);
    g_test_add_func("/imu-streams/broken", test_broken);
    g_test_add_func("/imu-streams/mounting", test_mounting);
    g_test_add_func("/imu-streams/ouster", test_ouster);
    g_test_add_func("/imu-streams/livox", test_livox);
    g_test_add_func("/imu-streams/beside-packets", test_beside_packets);
    return g_test_run();
}

/* Every vendor's packets, their calibration, and the messages and files that carry them. */
#include "packet-writer.h"
#include "reading.h"

#include <math.h>

#define START (1e-9 * (double)BAG_START)
#define ALL 100000 /* packets */
#define DEGREE (G_PI / 180)

/* Of laser 1, from the vendors' tables or from the calibration that the test writes. */
static const struct {
    const char *name;
    guint lasers;
    double elevation, azimuth; /* degrees; clockwise from x when the head is at 0 */
    double radius;             /* metres from the axis to where its beams start */
    double lag;                /* seconds by which its points' azimuths are behind their times */
} truths[] = {
    [HI_RES] = {"Velodyne Puck Hi-Res", 16, 0.667},
    [HDL64E_S2] = {"Velodyne HDL-64E", 64, 9.5, 2},
    [HDL64E_S3] = {"Velodyne HDL-64E", 64, 9.5, 2},
    [VLS128] = {"Velodyne VLS-128", 128, -1.99, 4.548},
    [XT32] = {"Hesai XT32", 32, 14, -90, 0, 7.5e-6},
    [XT16] = {"Hesai XT16", 16, 13, -90, 0, 9e-6},
    [PANDAR40P] = {"Hesai Pandar40P", 40, 10.944, -91.042, 0, -57.7e-6},
    [PANDAR64] = {"Hesai Pandar64", 64, 11.05, -91.042, 0, -71.7e-6},
    [QT64] = {"Hesai QT64", 64, -49.785, -81.686, 0, 40.1e-6},
    [RS16] = {"RoboSense RS-16", 16, -1.5, 0, 0.03825},
    [RS32] = {"RoboSense RS-32", 32, 9.5, 2, 0.03997},
    [HELIOS16] = {"RoboSense Helios 16", 16, 9.5, 2, 0.03498},
    [HELIOS32] = {"RoboSense Helios 32", 32, 9.5, 2, 0.03498},
    [OUSTER_LEGACY] = {"Ouster", 16, 9.5, 182},
    [OUSTER_LOW_RATE] = {"Ouster", 16, 9.5, 182},
};

typedef enum {
    YAML,
    XML,
    CSV
} Syntax;

/* Laser i is at 10 - i / 2 degrees, and 2 degrees clockwise. */
static char *write_calibration(const char *name, Syntax syntax, guint lasers)
{
    const char *const starts[] = {"# M\xFCller\nlasers:\n", "<?xml version=\"1.0\"?><DB>",
                                  "Azimuth;Channel;Note;Elevation\r\ndeg;;;deg\r\n"};
    g_autoptr(GString) text = g_string_new(starts[syntax]);
    for (guint i = 0; i < lasers; i++) {
        double elevation = 10 - 0.5 * i;
        if (syntax == YAML)
            g_string_append_printf(
                text, "- {vert_correction: %.9f, laser_id: %u, rot_correction: %.9f}\n",
                elevation * DEGREE, i, -2 * DEGREE);
        else if (syntax == XML)
            g_string_append_printf(text,
                                   "<px><id_>%u</id_><rotCorrection_>-2</rotCorrection_>"
                                   "<vertCorrection_>%g</vertCorrection_></px>\n",
                                   i, elevation);
        else
            g_string_append_printf(text, "2;%u;fine;%g\r\n", i + 1, elevation);
    }
    for (guint i = lasers; syntax == XML && i < 64; i++) /* as VeloView pads it */
        g_string_append_printf(text, "<px><id_>%u</id_><vertCorrection_>%g</vertCorrection_></px>",
                               i, i < 32 ? 10 - 0.5 * (i - 16) : 0);
    if (syntax == CSV)
        g_string_replace(text, ".", ",", 0);
    return write_file(name, g_string_append(text, syntax == XML ? "</DB>" : ""));
}

static void write_metadata(const char *name, Spinner spinner, guint64 serial, gboolean is_dual)
{
    g_autoptr(GString) text = ouster_metadata_make(spinner, serial);
    g_string_replace(text, "NIR8", is_dual ? "NIR8_DUAL" : "NIR8", 1);
    g_free(write_file(name, text));
}

static char *write_packets(const char *name, const GArray *packets, guint first, guint count)
{
    g_autoptr(GString) content = pcap_make(packets, first, count);
    return write_file(name, content);
}

static char *write_spinner(const char *name, Spinner spinner, gboolean is_dual, guint count)
{
    g_autoptr(GArray) packets = packets_make(spinner, is_dual);
    return write_packets(name, packets, 0, count);
}

static void assert_laser_one(const SwScan *scan, Spinner spinner, double elevation, double azimuth)
{
    for (guint i = 1; i < scan->cloud.count; i += truths[spinner].lasers) {
        double head =
            2 * G_PI * 10 * (scan->time - START + scan->cloud.time[i] - truths[spinner].lag);
        double angle = head + azimuth * DEGREE, reach = SPHERE * cos(elevation * DEGREE);
        SwVec3 truth = {reach * cos(angle) + truths[spinner].radius * cos(head),
                        -reach * sin(angle) - truths[spinner].radius * sin(head),
                        SPHERE * sin(elevation * DEGREE)};
        g_assert_cmpfloat(scan->cloud.intensity[i], ==, 1);
        g_assert_cmpfloat(sw_vec3_norm(sw_vec3_sub(sw_cloud_position(&scan->cloud, i), truth)), <,
                          0.003);
    }
}

static void assert_turns(const Reading *reading, Spinner spinner)
{
    g_assert_cmpstr(reading->info->sensor, ==, truths[spinner].name);
    g_assert_cmpuint(reading->count, ==, 3);
    g_assert_null(strstr(reading->warnings->str, "jumps"));
    for (guint i = 0; i < reading->count; i++) {
        const SwScan *scan = &reading->scans[i];
        g_assert_cmpfloat_with_epsilon(scan->time, START + 0.1 * i, 3e-4);
        g_assert_cmpuint(scan->cloud.count, >=, 256 * truths[spinner].lasers);
        g_assert_cmpuint(scan->cloud.count, <=, 2100 * truths[spinner].lasers);
        assert_laser_one(scan, spinner, truths[spinner].elevation, truths[spinner].azimuth);
    }
}

static void test_spinners(void)
{
    g_free(write_calibration("unit.yaml", YAML, 64));
    for (Spinner spinner = HI_RES; spinner <= OUSTER_LOW_RATE; spinner++) {
        for (int is_dual = 0; is_dual < 2; is_dual++) {
            write_metadata("capture.json", spinner, 0, is_dual);
            g_autofree char *path = write_spinner("capture.pcap", spinner, is_dual, ALL);
            g_autoptr(Reading) reading = reading_new(path, NULL);
            g_test_message("%s, %d returns", truths[spinner].name, 1 + is_dual);
            assert_turns(reading, spinner);
        }
    }
}

static SwSettings calibrated_by(char *path)
{
    SwSettings settings = sw_settings_default();
    g_strlcpy(settings.calibration, path, sizeof settings.calibration);
    g_free(path);
    return settings;
}

static void assert_calibration_refused(const char *path, char *calibration, const char *cause)
{
    SwSettings settings = calibrated_by(calibration);
    g_autoptr(GError) error = NULL;
    g_assert_null(sw_recording_open(path, &settings, &error));
    assert_contains(error->message, settings.calibration);
    assert_contains(error->message, cause);
}

static void test_calibration(void)
{
    const Spinner spinners[] = {HI_RES, HDL64E_S2, XT32, RS32};
    for (gsize i = 0; i < 3 * G_N_ELEMENTS(spinners); i++) {
        Spinner spinner = spinners[i / 3];
        SwSettings settings =
            calibrated_by(write_calibration("elsewhere/unit", i % 3, truths[spinner].lasers));
        g_autofree char *path = write_spinner("capture.pcap", spinner, FALSE, 20);
        g_autoptr(Reading) reading = reading_new(path, &settings);
        assert_laser_one(&reading->scans[0], spinner, 9.5, spinner == XT32 ? -88 : 2);
        g_assert_cmpuint(reading->scans[0].cloud.ring[1], ==, truths[spinner].lasers - 2);
    }
    g_autofree char *rs32 = write_spinner("rs32.pcap", RS32, FALSE, 20);
    g_autofree char *hdl64 = write_spinner("hdl64.pcap", HDL64E_S2, FALSE, 20);
    assert_refused(rs32, NULL, SW_ERROR_UNSUPPORTED, "RS-32, whose beam angles");
    assert_refused(hdl64, NULL, SW_ERROR_UNSUPPORTED, "HDL-64E, whose beam angles");
    assert_calibration_refused(hdl64, write_calibration("unit", CSV, 32), "describes 32 lasers");
    assert_calibration_refused(hdl64, sw_test_path("missing"), "No such file");
}

static void refuse_deep_nesting(void)
{
    g_autofree char *hdl64 = write_spinner("hdl64.pcap", HDL64E_S2, FALSE, 20);
    g_autoptr(GString) deep = g_string_new("vert_correction: 0\nlasers: ");
    for (int i = 0; i < 100000; i++)
        g_string_append_c(deep, '[');
    assert_calibration_refused(hdl64, write_file("deep", deep), "no calibration");
    g_autofree char *ouster = write_spinner("ouster.pcap", OUSTER_LEGACY, FALSE, 20);
    assert_calibration_refused(ouster, write_file("deep", g_string_erase(deep, 0, 30)), "JSON");
}

static void test_flawed_calibration(void)
{
    const char *const cases[][2] = {
        {"Channel,Elevation,Azimuth\r1,15,0\r\r2,high,0\r", "line 4: a number"},
        {"Channel,Elevation,Azimuth\n1,15,0\n1,14,0\n", "line 3: the laser’s number"},
        {"15,0\r\n140,0\r\n", "line 2: an angle"},
        {"1,15,0\n3,13,0\n", "the laser that follows its first 1"},
        {"lasers:\n- laser_id: 0\n  vert_correction: low\n", "line 3: a number"},
        {"lasers:\n- {laser_id: 0, vert_correction: 0}\n\t- x\n", "line 3: it is not valid YAML"},
        {"<DB><px>\n<id_>0</id_>\n<vertCorrection_>?</vertCorrection_></px></DB>",
         "line 3: a number"},
        {"<DB>\n<vertCorrection_>1</px></DB>", "line 2: it is not valid XML"},
    };
    g_autofree char *hesai = write_spinner("hesai.pcap", XT32, FALSE, 20);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) text = g_string_new(cases[i][0]);
        assert_calibration_refused(hesai, write_file("unit", text), cases[i][1]);
    }
    g_autofree char *ouster = write_spinner("ouster.pcap", OUSTER_LEGACY, FALSE, 20);
    g_autoptr(GString) json = g_string_new("{\"a\": 1,\n\n\"b\" 2}");
    assert_calibration_refused(ouster, write_file("unit", json), "line 3: it is not valid JSON");
    g_string_assign(json, "{}\n{}");
    assert_calibration_refused(ouster, write_file("unit", json), "line 2: it is not valid JSON");
    run_in_little_memory(refuse_deep_nesting);
}

static void test_ouster_metadata(void)
{
    g_autofree char *path = write_spinner("capture.pcap", OUSTER_LOW_RATE, FALSE, ALL);
    assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "Ouster packets of 1280 bytes");
    write_metadata("capture.json", OUSTER_LOW_RATE, 1, FALSE);
    write_metadata("legacy.json", OUSTER_LEGACY, 0, FALSE);
    assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "JSON");
    assert_calibration_refused(path, sw_test_path("legacy.json"), "size of the packets");
    write_metadata("sensor.json", OUSTER_LOW_RATE, 0, FALSE);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpstr(reading->warnings->str, ==, "");
    assert_turns(reading, OUSTER_LOW_RATE);

    /* For a ROS 2 bag, "beside" is also beside its folder. */
    g_autofree char *part = write_spinner("bag/part", OUSTER_LOW_RATE, FALSE, ALL);
    assert_refused(part, NULL, SW_ERROR_UNSUPPORTED, "JSON");
    g_free(write_file("bag/metadata.yaml", reading->warnings));
    g_autoptr(Reading) bag = reading_new(part, NULL);
    assert_turns(bag, OUSTER_LOW_RATE);
}

/* 'H' a header, '1' a count, 'T' a time, 'b' a byte, 'D' the data, 'P' that padded to 1500 bytes,
 * 'V' that after its length, 'n' its length. What follows the count comes twice. */
static GString *wrap(const Message *packet, const char *form, Encoding encoding)
{
    Wire wire = wire_new(encoding);
    const GString *data = packet->payload;
    g_autofree char *whole =
        g_strconcat(form, strchr(form, '1') ? strchr(form, '1') + 1 : "", NULL);
    for (const char *part = whole; *part; part++) {
        if (*part == 'H' || *part == 'T')
            (*part == 'H' ? wire_header : wire_time)(&wire, packet->time);
        else if (*part == 'V')
            wire_array(&wire, data->str, data->len);
        else if (*part == 'D' || *part == 'P')
            append_all(wire.bytes, data);
        else
            wire_uint(&wire, *part == 'n' ? data->len : 2, *part == 'b' ? 1 : 4);
        for (gsize i = data->len; *part == 'P' && i < 1500; i++)
            g_string_append_c(wire.bytes, 0);
    }
    return wire.bytes;
}

static void test_packet_messages(void)
{
    const struct {
        Spinner spinner;
        const char *type, *form;
    } cases[] = {
        {HI_RES, "velodyne_msgs/VelodyneScan", "H1TD"},
        {HI_RES, "velodyne_msgs/VelodynePacket", "TD"},
        {QT64, "pandar_msgs/PandarScan", "H1TPn"},
        {QT64, "hesai_lidar/PandarScan", "H1TVn"},
        {QT64, "hesai_ros_driver/UdpFrame", "H1TVn"},
        {RS16, "rslidar_msgs/rslidarScan", "H1TD"},
        {RS16, "robosense_msgs/RobosenseScan", "H1TbPn"},
        {RS16, "robosense_msgs/RobosenseScan", "H1TD"},
        {RS16, "robosense_msgs/RobosenseInfoPacket", "VTD"},
        {XT16, "nebula_msgs/NebulaPackets", "H1TV"},
        {RS16, "rslidar_msg/RslidarPacket", "HbbV"},
        {OUSTER_LEGACY, "ouster_ros/PacketMsg", "V"},
    };
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        Encoding encoding = i % 2 ? CDR : ROS1;
        Spinner spinner = cases[i / 2].spinner;
        g_autoptr(GArray) packets = packets_make(spinner, FALSE), messages = messages_new();
        g_autoptr(GString) metadata = ouster_metadata_make(spinner, 0);
        Wire text = wire_new(encoding);
        wire_string(&text, metadata->str);
        messages_add(messages, "/metadata", "std_msgs/String", BAG_START, text.bytes);
        for (guint k = 0; k < packets->len; k++) {
            const Message *packet = &g_array_index(packets, Message, k);
            messages_add(messages, packet->topic, cases[i / 2].type, packet->time,
                         wrap(packet, cases[i / 2].form, encoding));
        }
        g_autoptr(GString) bag =
            bag_make(messages, (BagOptions){i % 2 ? MCAP : ROSBAG, NULL, encoding});
        g_autofree char *path = write_file("bag", bag);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        assert_turns(reading, spinner);
    }
}

static void test_split_capture(void)
{
    g_autoptr(GArray) packets = packets_make(VLS128, FALSE);
    g_autofree char *path = write_packets("whole.pcap", packets, 0, ALL),
                    *folder = sw_test_path("run");
    g_free(write_packets("run/drive.pcap", packets, 0, 100));
    g_free(write_packets("run/drive.pcap1", packets, 100, 333));
    g_free(write_packets("run/drive.pcap2", packets, 433, ALL));
    g_autoptr(Reading) whole = reading_new(path, NULL);
    g_autoptr(Reading) split = reading_new(folder, NULL);
    assert_same_scans(split, whole, 1e-9);
    g_assert_cmpstr(split->warnings->str, ==, "");
}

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
        g_string_append_len(to, "\3\5\0\0\0\0\0\0\0\0\6", 11);
        append_zeros(to, 32);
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
    } cases[] = {{10, 1, 0, 1, 100, 1e-5, "Livox Mid-40"},
                 {11, 1, 2, 7, 96, 1 / 240e3, "Livox Avia"},
                 {20, 2, 1, 9, 96, 5e-6, "Livox Mid-360"}};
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

static void test_damage(void)
{
    for (Spinner spinner = VLS128; spinner <= OUSTER_LOW_RATE; spinner++) {
        g_autoptr(GArray) packets = packets_make(spinner, FALSE);
        g_autoptr(GString) content = pcap_make(packets, 99, 3);
        g_autoptr(GString) early = pcap_make(packets, 0, 2);
        write_metadata("damaged.json", spinner, 0, FALSE);
        assert_survives_damage("damaged", spinner >= OUSTER_LEGACY ? early : content);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/sensors/spinners", test_spinners);
    g_test_add_func("/sensors/calibration", test_calibration);
    g_test_add_func("/sensors/flawed-calibration", test_flawed_calibration);
    g_test_add_func("/sensors/ouster-metadata", test_ouster_metadata);
    g_test_add_func("/sensors/packet-messages", test_packet_messages);
    g_test_add_func("/sensors/split-capture", test_split_capture);
    g_test_add_func("/sensors/livox-packets", test_livox_packets);
    g_test_add_func("/sensors/lvx", test_lvx);
    g_test_add_func("/sensors/livox-csv", test_livox_csv);
    g_test_add_func("/sensors/damage", test_damage);
    return g_test_run();
}

/* Every spinning sensor's packets, their calibration, and the messages and files that carry them.
 */
#include "spinner-truth.h"

#define ALL 100000 /* packets */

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

static void test_spinners(void)
{
    g_free(write_calibration("unit.yaml", YAML, 64));
    g_free(write_calibration("jt16.csv", CSV, 16));
    for (Spinner spinner = HI_RES; spinner <= OUSTER_LOW_RATE; spinner++) {
        for (int is_dual = 0; is_dual < 2; is_dual++) {
            write_metadata("capture.json", spinner, 0, is_dual);
            g_autofree char *path = write_spinner("capture.pcap", spinner, is_dual, ALL);
            g_autoptr(Reading) reading = reading_new(path, NULL);
            g_test_message("%s, %d returns", spinner_truths[spinner].name, 1 + is_dual);
            assert_turns(reading, (Spin){spinner});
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
        SwSettings settings = calibrated_by(
            write_calibration("elsewhere/unit", i % 3, spinner_truths[spinner].lasers));
        g_autofree char *path = write_spinner("capture.pcap", spinner, FALSE, 20);
        g_autoptr(Reading) reading = reading_new(path, &settings);
        assert_laser_one(&reading->scans[0], (Spin){spinner}, 9.5, spinner == XT32 ? -88 : 2);
        g_assert_cmpuint(reading->scans[0].cloud.ring[1], ==, spinner_truths[spinner].lasers - 2);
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
    assert_turns(reading, (Spin){OUSTER_LOW_RATE});

    /* For a ROS 2 bag, "beside" is also beside its folder. */
    g_autofree char *part = write_spinner("bag/part", OUSTER_LOW_RATE, FALSE, ALL);
    assert_refused(part, NULL, SW_ERROR_UNSUPPORTED, "JSON");
    g_free(write_file("bag/metadata.yaml", reading->warnings));
    g_autoptr(Reading) bag = reading_new(part, NULL);
    assert_turns(bag, (Spin){OUSTER_LOW_RATE});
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
        {QT64, "hesai_ros_driver/UdpFrame", "1TVn"},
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
                         packet_wrap(packet, cases[i / 2].form, encoding, 2));
        }
        g_autoptr(GString) bag =
            bag_make(messages, (BagOptions){i % 2 ? MCAP : ROSBAG, NULL, encoding});
        g_autofree char *path = write_file("bag", bag);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        assert_turns(reading, (Spin){spinner});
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

/* Under PTP a sensor keeps TAI, and the recorder UTC. Any other offset is the recorder's fault. */
static void test_atomic_time(void)
{
    const struct {
        double ahead, expected;
    } cases[] = {{37, -37}, {36.8, -37}, {37.5, -37}, {30, 0}, {-37, 0}};
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) packets =
            i % 2 ? livox_packets_make(2, 1, 5e-6) : packets_make(HELIOS16, FALSE);
        for (guint k = 0; k < packets->len; k++)
            g_array_index(packets, Message, k).time -= (gint64)(1e9 * cases[i / 2].ahead);
        g_autofree char *path = pcap_write("capture.pcap", packets);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpuint(reading->count, ==, 3);
        g_assert_cmpfloat_with_epsilon(reading->scans[0].time, START + cases[i / 2].expected, 1e-6);
        g_assert_cmpint(strstr(reading->warnings->str, "TAI") != NULL, ==,
                        cases[i / 2].expected != 0);
    }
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
    g_test_add_func("/sensors/atomic-time", test_atomic_time);
    g_test_add_func("/sensors/damage", test_damage);
    return g_test_run();
}

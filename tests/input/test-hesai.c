/* What Hesai's sensors and drivers can be set to. */
#include "spinner-truth.h"

static Reading *read_packets(const GArray *packets)
{
    g_autofree char *path = pcap_write("capture.pcap", packets);
    return reading_new(path, NULL);
}

static void assert_spin(Spin spin)
{
    g_autoptr(GArray) packets = packets_make_spin(spin);
    g_autoptr(Reading) reading = read_packets(packets);
    assert_turns(reading, spin);
}

static void test_direction_and_speed(void)
{
    g_free(write_calibration("jt16.csv", CSV, 16));
    for (Spinner spinner = XT32; spinner <= JT16; spinner++) {
        g_test_message("%s", spinner_truths[spinner].name);
        assert_spin((Spin){spinner, 0, -10, 0.15});
        assert_spin((Spin){spinner, 1, spinner == JT16 ? 5 : -20, spinner == JT16 ? 0.3 : 0.08});
    }
}

static void test_three_returns(void)
{
    assert_spin((Spin){XT32M2X, 2});
}

static void test_qt128_options(void)
{
    for (int options = 1; options < 8; options++) {
        const Spin spin = {QT128, .seconds = 0.05};
        g_autoptr(GArray) packets = packets_make_spin(spin);
        for (guint i = 0; i < packets->len; i++) {
            GString *packet = g_array_index(packets, Message, i).payload;
            g_string_erase(packet, 1095, options & 1 ? 32 : 0); /* the signature */
            g_string_erase(packet, 1044, options & 2 ? 17 : 0); /* functional safety */
            for (int echo = 255; options & 4 && echo >= 0; echo--)
                g_string_erase(packet, 17 + 4 * echo + 2 * (echo / 128), 1); /* its confidence */
        }
        g_autoptr(Reading) reading = read_packets(packets);
        assert_turns(reading, spin);
    }
    g_autoptr(GArray) packets = packets_make_spin((Spin){QT128, .seconds = 0.001});
    put_at(g_array_index(packets, Message, 0).payload, 11, 0x5D, 1, FALSE);
    g_autofree char *path = pcap_write("reordered.pcap", packets);
    assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "channel order");
}

static void test_jt16(void)
{
    g_autoptr(GArray) packets = packets_make(JT16, FALSE);
    g_array_index(packets, Message, 7).payload->str[22] ^= 0x10;
    g_autofree char *path = pcap_write("capture.pcap", packets);
    assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "JT16, whose beam angles");
    g_free(write_calibration("unit.csv", CSV, 16));
    g_autoptr(Reading) reading = reading_new(path, NULL);
    assert_turns(reading, (Spin){JT16});
    guint points = 0;
    for (guint i = 0; i < reading->count; i++)
        points += reading->scans[i].cloud.count;
    g_assert_cmpuint(points, ==, 16 * (packets->len - 1));
}

/* Read as if it had a header, this one has the size of its first packet for a count. */
static void test_frame_without_header(void)
{
    g_autoptr(GArray) packets = packets_make(JT16, FALSE), messages = messages_new();
    Wire frame = wire_new(ROS1);
    wire_uint(&frame, packets->len, 4);
    for (guint i = 0; i < packets->len; i++) {
        g_autoptr(GString) packet =
            packet_wrap(&g_array_index(packets, Message, i), "TVn", ROS1, 1);
        append_all(frame.bytes, packet);
    }
    messages_add(messages, "/lidar_packets", "hesai_ros_driver/UdpFrame", BAG_START, frame.bytes);
    g_autoptr(GString) bag = bag_make(messages, (BagOptions){ROSBAG});
    g_autofree char *path = write_file("frames.bag", bag);
    g_free(write_calibration("unit.csv", CSV, 16));
    g_autoptr(Reading) reading = reading_new(path, NULL);
    assert_turns(reading, (Spin){JT16});
}

/* An XT16 whose beams are all 0.4 degrees higher, and 0.3 farther round, than they should be. */
static GString *make_corrections(guint lasers, Encoding encoding)
{
    g_autoptr(GString) text = g_string_new("EEFF,1,1\nLaser id,Elevation,Azimuth\n");
    for (guint i = 0; i < lasers; i++)
        g_string_append_printf(text, "%u,%de-1,0.3\n", i + 1, 154 - 20 * (int)i);
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text->str, -1);
    g_string_append(text, digest);
    Wire wire = wire_new(encoding);
    wire_uint(&wire, 0, 4);
    wire_uint(&wire, 0, 4);
    wire_array(&wire, text->str, text->len + 1);
    return wire.bytes;
}

/* The corrections come last, after more packets than are usually looked through. */
static char *write_bag(BagOptions options, guint lasers)
{
    g_autoptr(GArray) packets = packets_make_spin((Spin){XT16, 1, 10, 0.95});
    g_autoptr(GArray) messages = messages_new();
    for (guint i = 0; i < packets->len; i++) {
        const Message *packet = &g_array_index(packets, Message, i);
        messages_add(messages, "/lidar_packets", "hesai_ros_driver/UdpFrame", packet->time,
                     packet_wrap(packet, "H1TVn", options.encoding, 1));
    }
    messages_add(messages, "/lidar_corrections", "std_msgs/UInt8MultiArray", BAG_START + 950000000,
                 make_corrections(lasers, options.encoding));
    g_autoptr(GString) bag = bag_make(messages, options);
    return write_file("bag", bag);
}

static void test_corrections(void)
{
    const BagOptions bags[] = {{ROSBAG, NULL, ROS1}, {MCAP, NULL, CDR}, {DB3, NULL, CDR}};
    SwSettings settings = sw_settings_default();
    settings.to = 0.01;
    for (gsize i = 0; i < G_N_ELEMENTS(bags); i++) {
        g_autofree char *path = write_bag(bags[i], 16);
        g_autoptr(Reading) reading = reading_new(path, &settings);
        assert_laser_one(&reading->scans[0], (Spin){XT16}, 13.4, -89.7);
        g_assert_cmpstr(reading->warnings->str, ==, "");
    }

    /* Those of another sensor are passed over, and the user's own come first. */
    g_autofree char *path = write_bag(bags[0], 32);
    g_autoptr(Reading) nominal = reading_new(path, &settings);
    assert_laser_one(&nominal->scans[0], (Spin){XT16}, 13, -90);
    assert_contains(nominal->warnings->str, "XT16 is read with nominal beam angles");
    g_assert_cmpstr(strchr(nominal->warnings->str, '\n'), ==, "\n");

    g_free(write_bag(bags[0], 16));
    g_autofree char *own = write_calibration("elsewhere/unit.csv", CSV, 16);
    g_strlcpy(settings.calibration, own, sizeof settings.calibration);
    g_autoptr(Reading) given = reading_new(path, &settings);
    assert_laser_one(&given->scans[0], (Spin){XT16}, 9.5, -88);
    g_assert_cmpstr(given->warnings->str, ==, "");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/hesai/direction-and-speed", test_direction_and_speed);
    g_test_add_func("/hesai/three-returns", test_three_returns);
    g_test_add_func("/hesai/qt128-options", test_qt128_options);
    g_test_add_func("/hesai/jt16", test_jt16);
    g_test_add_func("/hesai/frame-without-header", test_frame_without_header);
    g_test_add_func("/hesai/corrections", test_corrections);
    return g_test_run();
}

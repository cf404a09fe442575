/* The points that a Livox tags as noise are dropped and counted, whatever carries them. */
#include "spinner-truth.h"

#define TAGS 64
#define POINTS (10 * TAGS) /* point i has tag i % TAGS, and that for its intensity */

/* By the manuals. `lines` tells the model, and is 0 if nothing does. */
static gboolean is_noise(guint tag, guint lines)
{
    guint smear = tag % 4, particles = tag / 4 % 4, third = tag / 16;
    if (lines == 4)
        return smear == 2 || particles == 2 || third == 2;
    return particles == 2 || (lines > 0 && (smear == 1 || particles == 1));
}

static void assert_filtered(const char *path, guint lines, guint points)
{
    g_autoptr(Reading) reading = reading_new(path, NULL);
    const SwScan *scan = &reading->scans[0];
    guint kept = 0;
    for (guint i = 0; i < points; i++) {
        if (is_noise(i % TAGS, lines))
            continue;
        g_assert_cmpuint(kept, <, scan->cloud.count);
        g_assert_cmpfloat(scan->cloud.intensity[kept++], ==, i % TAGS);
    }
    g_assert_cmpuint(scan->cloud.count, ==, kept);
    g_assert_cmpuint(scan->dropped_points, ==, points - kept);
}

static void test_packets(void)
{
    const struct {
        int generation, type;
        gsize size;
        double step;
        guint lines;
    } cases[] = {{1, 2, 14, 1e-5, 1}, {1, 3, 10, 1 / 240e3, 6}, {2, 1, 14, 1 / 452e3, 6},
                 {2, 1, 14, 5e-6, 4}, {2, 2, 8, 5e-6, 4},       {2, 3, 10, 5e-6, 4}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) packets =
            livox_packets_make(cases[i].generation, cases[i].type, cases[i].step);
        g_array_set_size(packets, 8);
        for (guint k = 0; k < 8 * 95; k++) {
            GString *packet = g_array_index(packets, Message, k / 95).payload;
            put_at(packet, packet->len - (94 - k % 95) * cases[i].size - 2,
                   (guint64)k % TAGS * 0x101, 2, FALSE);
        }
        g_autofree char *path = pcap_write("capture.pcap", packets);
        assert_filtered(path, cases[i].lines, 8 * 95);
    }
}

static void test_echo_behind_rain(void)
{
    g_autoptr(GArray) packets = livox_packets_make(2, 17, 5e-6);
    put_at(g_array_index(packets, Message, 0).payload, 36 + 28 + 13, 0x08, 1, FALSE);
    g_autofree char *path = pcap_write("capture.pcap", packets);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpfloat_with_epsilon(reading->scans[0].cloud.x[0], 12, 1e-5);
    g_assert_cmpfloat_with_epsilon(reading->scans[0].cloud.x[1], 6, 1e-5);
}

/* As CustomMsg has them: a time, x, y, z, the intensity, the tag and the line. */
static GString *make_records(guint lines)
{
    GString *records = g_string_new(NULL);
    for (guint i = 0; i < POINTS; i++) {
        const float position[] = {6, 0.01F * (float)i, 8};
        append_uint(records, (guint64)150000 * i, 4, FALSE);
        g_string_append_len(records, (const char *)position, sizeof position);
        append_uint(records, i % TAGS * 0x101 | i % MAX(lines, 1) << 16, 3, FALSE);
    }
    return records;
}

static GString *make_custom_message(guint lines)
{
    g_autoptr(GString) records = make_records(lines);
    Wire wire = wire_new(ROS1);
    wire_header(&wire, BAG_START);
    wire_uint(&wire, BAG_START, 8);
    wire_uint(&wire, POINTS, 8);
    wire_uint(&wire, POINTS, 4);
    return append_all(wire.bytes, records);
}

static GString *make_point_cloud(guint lines)
{
    const char *const names[] = {"x", "y", "z", "intensity", "tag", "line"};
    g_autoptr(GString) records = make_records(lines);
    guint fields = lines > 0 ? 6 : 5;
    Wire wire = wire_new(ROS1);
    wire_header(&wire, BAG_START);
    wire_uint(&wire, 1 | (guint64)POINTS << 32, 8);
    wire_uint(&wire, fields, 4);
    for (guint i = 0; i < fields; i++) {
        wire_string(&wire, names[i]);
        wire_uint(&wire, i < 3 ? 4 + 4 * i : 13 + i, 4);
        wire_uint(&wire, (i < 3 ? 7 : 2) | 1 << 8, 5);
    }
    wire_uint(&wire, 19 << 8, 5);
    wire_uint(&wire, records->len, 4);
    wire_array(&wire, records->str, records->len);
    wire_uint(&wire, 1, 1);
    return wire.bytes;
}

static void assert_message_filtered(const char *type, GString *payload, guint lines)
{
    g_autoptr(GArray) messages = messages_new();
    messages_add(messages, "/livox/lidar", type, BAG_START, payload);
    g_autoptr(GString) bag = bag_make(messages, (BagOptions){ROSBAG});
    g_autofree char *path = write_file("clouds.bag", bag);
    assert_filtered(path, lines, POINTS);
}

static void test_clouds(void)
{
    const guint models[] = {1, 4, 6};
    for (gsize i = 0; i < G_N_ELEMENTS(models); i++) {
        guint lines = models[i];
        assert_message_filtered("livox_ros_driver2/CustomMsg", make_custom_message(lines), lines);
        assert_message_filtered("sensor_msgs/PointCloud2", make_point_cloud(lines), lines);

        g_autoptr(GString) text = g_string_new(NULL);
        g_string_printf(text,
                        "VERSION 0.7\nFIELDS x y z intensity tag line\nSIZE 4 4 4 4 1 1\n"
                        "TYPE F F F F U U\nWIDTH %d\nHEIGHT 1\nPOINTS %d\nDATA ascii\n",
                        POINTS, POINTS);
        for (guint k = 0; k < POINTS; k++)
            g_string_append_printf(text, "6 %ue-2 8 %u %u %u\n", k, k % TAGS, k % TAGS, k % lines);
        g_autofree char *path = write_file("saved.pcd", text);
        assert_filtered(path, lines, POINTS);
    }
    assert_message_filtered("sensor_msgs/PointCloud2", make_point_cloud(0), 0);
}

static void test_viewer_csv(void)
{
    g_autoptr(GString) text = g_string_new("Version,Data Type,Timestamp,X,Y,Z,Reflectivity,Tag\n");
    for (guint i = 0; i < 960; i++)
        g_string_append_printf(text, "5,2,%u,6,0,8,%u,%u\n", i / 96 * 400000, i % TAGS, i % TAGS);
    g_autofree char *path = write_file("viewer.csv", text);
    assert_filtered(path, 6, 960);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/livox-tags/packets", test_packets);
    g_test_add_func("/livox-tags/echo-behind-rain", test_echo_behind_rain);
    g_test_add_func("/livox-tags/clouds", test_clouds);
    g_test_add_func("/livox-tags/viewer-csv", test_viewer_csv);
    return g_test_run();
}

/* The Unitree L2. Its geometry is built here from rotations, where the decoder has it multiplied
 * out. */
#include "spinner-truth.h"

#include <math.h>

#define LINES 60
#define POINTS 300 /* in a line; the first has no echo, and the second lies too far */
#define INTERVAL (1 / 216.0)
#define STEP 7.7e-6
#define HEAD_RATE 34.9 /* radians a second */

static const float height = 0.045F, radius = 0.012F, head_bias = 2.1F, mirror_bias = 0.03F,
                   axis_tilt = 0.02F, beam_tilt = -0.015F, mirror_step = 0.0105F;

static void append_frame(GString *to, guint type, const GString *data)
{
    g_string_append(to, "\x55\xAA\x05\x0A");
    append_uint(to, type | (data->len + 24) << 32, 8, FALSE);
    append_uint(append_all(to, data), 0, 8, FALSE);
    append_uint(to, 0xFF, 4, TRUE);
}

static void append_line(GString *to, guint line, double clock_rate)
{
    const float values[] = {height,
                            radius,
                            head_bias,
                            mirror_bias,
                            axis_tilt,
                            beam_tilt,
                            -100,
                            0.001F,
                            (float)fmod(HEAD_RATE * line * INTERVAL, 2 * G_PI),
                            (float)(HEAD_RATE * STEP),
                            (float)(POINTS * STEP),
                            0.05F,
                            30,
                            -0.01F,
                            mirror_step,
                            (float)STEP};
    g_autoptr(GString) data = make_blank(1020);
    put_at(data, 8, 12 | (guint64)llround(1e9 * clock_rate * line * INTERVAL) << 32, 8, FALSE);
    memcpy(data->str + 52, values, sizeof values);
    put_at(data, 116, POINTS, 4, FALSE);
    for (gsize i = 1; i < POINTS; i++) {
        put_at(data, 120 + 2 * i, i == 1 ? 40000 : 10100, 2, FALSE);
        put_at(data, 720 + i, i % 256, 1, FALSE);
    }
    append_frame(to, 102, data);
}

static SwVec3 turn(SwVec3 point, double x, double y, double z)
{
    return sw_quat_apply(sw_quat_exp(sw_vec3(x, y, z)), point);
}

static SwVec3 find_truth(guint line, guint i)
{
    SwVec3 point = turn(sw_vec3(0, SPHERE, 0), 0, 0, beam_tilt);
    point = turn(turn(point, mirror_bias - 0.01 + (double)i * mirror_step, 0, 0), 0, axis_tilt, 0);
    return turn(sw_vec3_add(point, sw_vec3(radius, 0, height)), 0, 0,
                head_bias + HEAD_RATE * (line * INTERVAL + i * STEP));
}

static void assert_read(guint lines_per_datagram, double clock_rate)
{
    g_autoptr(GArray) packets = messages_new();
    g_autoptr(GString) imu = make_blank(56);
    for (guint first = 0; first < LINES; first += lines_per_datagram) {
        GString *datagram = g_string_new(NULL), *alone = g_string_new(NULL);
        for (guint line = first; line < first + lines_per_datagram; line++) {
            if (lines_per_datagram > 1)
                append_frame(datagram, 104, imu);
            append_line(datagram, line, clock_rate);
        }
        append_frame(alone, 104, imu);
        messages_add(packets, "/packets", NULL, BAG_START + llround(1e9 * first * INTERVAL),
                     datagram);
        messages_add(packets, "/packets", NULL, BAG_START + llround(1e9 * first * INTERVAL), alone);
    }
    g_autofree char *path = pcap_write("capture.pcap", packets);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpstr(reading->info->sensor, ==, "Unitree L2");
    g_assert_cmpuint(reading->count, ==, 3);
    g_assert_cmpint(strstr(reading->warnings->str, "half speed") != NULL, ==, clock_rate < 1);
    g_assert_true(clock_rate < 1 || reading->warnings->len == 0);

    guint seen = 0;
    for (const SwScan *scan = reading->scans; scan < reading->scans + reading->count; scan++) {
        for (guint k = 0; k < scan->cloud.count; k++, seen++) {
            guint line = seen / (POINTS - 2), i = 2 + seen % (POINTS - 2);
            SwVec3 point = sw_cloud_position(&scan->cloud, k);
            g_assert_cmpfloat(sw_vec3_distance(point, find_truth(line, i)), <, 1e-4);
            g_assert_cmpfloat(scan->cloud.intensity[k], ==, i % 256);
            g_assert_cmpfloat_with_epsilon(scan->time + scan->cloud.time[k],
                                           START + line * INTERVAL + i * STEP, 1e-6);
        }
    }
    g_assert_cmpuint(seen, ==, LINES * (POINTS - 2));
}

static void test_lines(void)
{
    assert_read(1, 1);
    assert_read(3, 1);
}

static void test_slow_clock(void)
{
    assert_read(1, 0.5);
    assert_read(2, 0.5);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/unitree/lines", test_lines);
    g_test_add_func("/unitree/slow-clock", test_slow_clock);
    return g_test_run();
}

/* What RoboSense's firmware and drivers do to its packets. */
#include "spinner-truth.h"

#include <math.h>

static Reading *read_packets(const GArray *packets)
{
    g_autofree char *path = pcap_write("capture.pcap", packets);
    return reading_new(path, NULL);
}

static gboolean is_device(const Message *packet)
{
    return g_str_equal(packet->topic, "/device");
}

typedef struct {
    Spin spin;
    double burst;     /* seconds between the moments at which the host reads its socket */
    double from;      /* seconds, until which it keeps up */
    double jitter;    /* seconds that a packet may take besides */
    double drift;     /* of the host's clock */
    guint lost_every; /* packets */
    gboolean lacks_device_packet;
} Host;

static void remove_packets(GArray *packets, const Host *host)
{
    for (guint i = packets->len - 1; i > 0; i--)
        if (is_device(&g_array_index(packets, Message, i))
                ? host->lacks_device_packet
                : host->lost_every && i % host->lost_every >= host->lost_every - 3)
            g_array_remove_index(packets, i);
}

static void stamp_on_arrival(GArray *packets, const Host *host)
{
    SwRandom random = {1};
    double last = -1;
    for (guint i = 0; i < packets->len; i++) {
        Message *packet = &g_array_index(packets, Message, i);
        double time = 1e-9 * (double)(packet->time - BAG_START);
        if (host->burst > 0 && time >= host->from)
            time = host->burst * (floor(time / host->burst) + 1);
        time = time * (1 + host->drift) + host->jitter * pow(sw_random_uniform(&random, 0, 1), 3);
        last = MAX(time, last + 5e-6);
        packet->time = BAG_START + llround(1e9 * last);
        if (!is_device(packet))
            robosense_set_clock(packet->payload, host->spin.spinner, last);
    }
}

/* The same points as under the sensor's own clock, within about a packet of their times. */
static void test_host_clock(void)
{
    const Host hosts[] = {
        {{RS16}, 0.004},
        {{RS16}, 0.004, .lacks_device_packet = TRUE},
        {{RS16, 1}, 0.004, .lacks_device_packet = TRUE},
        {{RS16, 0, 5}, 0.03, .lacks_device_packet = TRUE},
        {{RS16, 1, 20}, 0.03},
        {{RS16, 0, 20}, 0.06},
        {{RS32}, 0.01, .lost_every = 170},
        {{RS32, 1}, .jitter = 0.003},
        {{HELIOS16}, 0.005, .jitter = 0.001, .drift = 0.002},
        {{HELIOS32}, 0.005, .drift = -0.002},
        {{HELIOS32}, 0.001, .from = 0.2},
        {{BPEARL4}, 0.002},
        {{AIRY96}, 0.01, .lost_every = 500},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(hosts); i++) {
        Spin spin = hosts[i].spin;
        spin.seconds = 0.53;
        g_test_message("host %zu", i);
        g_autoptr(GArray) packets = packets_make_spin(spin);
        remove_packets(packets, &hosts[i]);
        g_autoptr(Reading) exact = read_packets(packets);
        stamp_on_arrival(packets, &hosts[i]);
        g_autoptr(Reading) rough = read_packets(packets);
        g_assert_cmpstr(rough->info->sensor, ==, spinner_truths[spin.spinner].name);
        g_assert_cmpstr(exact->warnings->str, ==, "");
        g_assert_null(strstr(rough->warnings->str, "jumps"));
        g_assert_true(hosts[i].from > 0 || strstr(rough->warnings->str, "arrival"));
        g_assert_cmpfloat_with_epsilon(rough->scans[0].time, START, 0.0015);
        assert_same_scans(rough, exact, 0.0015);
    }
}

/* A host that keeps up, until it is held up once; and one whose clock is set back. */
static void test_host_trouble(void)
{
    for (int is_set_back = 0; is_set_back < 2; is_set_back++) {
        g_autoptr(GArray) packets = packets_make_spin((Spin){HELIOS32, .seconds = 0.53});
        g_autoptr(Reading) exact = read_packets(packets);
        for (guint i = 0; i < packets->len; i++) {
            Message *packet = &g_array_index(packets, Message, i);
            double time = 5 + 1e-9 * (double)(packet->time - BAG_START) + 1e-4 * (i % 3);
            if (time > 5.2)
                time = is_set_back ? time - 3 : MAX(time, 5.37 + 1e-6 * i);
            if (!is_device(packet))
                robosense_set_clock(packet->payload, HELIOS32, time);
        }
        g_autoptr(Reading) rough = read_packets(packets);
        g_assert_cmpint(strstr(rough->warnings->str, "jumps") != NULL, ==, is_set_back);
        assert_same_scans(rough, exact, 0.001);
    }
}

/* Halves every range, and swaps the halves of every second block. */
static void use_first_firmware(GString *packet)
{
    for (gsize block = 0; block < 12; block++) {
        gsize at = 46 + 100 * block;
        for (gsize laser = 0; laser < 32; laser++) {
            gsize slot = block % 2 ? (laser + 16) % 32 : laser;
            put_at(packet, at + 3 * slot, 1000 | (block % 2 && slot < 16) << 15, 2, TRUE);
            put_at(packet, at + 3 * slot + 2, laser, 1, TRUE);
        }
    }
}

static void test_first_firmware(void)
{
    g_autoptr(GArray) packets = packets_make(RS32, FALSE);
    g_autoptr(Reading) later = read_packets(packets);
    for (guint i = 0; i < packets->len; i++) {
        const Message *packet = &g_array_index(packets, Message, i);
        if (is_device(packet))
            put_at(packet->payload, 41, 0x55AA5A, 3, TRUE);
        else
            use_first_firmware(packet->payload);
    }
    g_autoptr(Reading) first = read_packets(packets);
    assert_same_scans(first, later, 1e-9);

    remove_packets(packets, &(Host){.lacks_device_packet = TRUE});
    g_free(write_calibration("unit.csv", CSV, 32));
    g_autoptr(Reading) undescribed = read_packets(packets);
    assert_same_scans(undescribed, later, 1e-9);
}

static void test_reversed_bpearl(void)
{
    const Spin spin = {BPEARL4, .turn_rate = -10};
    g_autoptr(GArray) packets = packets_make_spin(spin);
    g_autoptr(Reading) reading = read_packets(packets);
    g_assert_cmpuint(reading->count, ==, 3);
    assert_laser_one(&reading->scans[1], spin, 9.5, -2);
}

/* The last laser of each, by the driver's tables; an Airy's depends on how it is mounted. */
static void test_firing_times(void)
{
    const struct {
        Spinner spinner;
        guint mounting;
        double microseconds;
    } cases[] = {{BPEARL3, 0, 44.88}, {BPEARL4, 0, 51.71}, {AIRY48, 0, 97.104},
                 {AIRY96, 0, 93.296}, {AIRY96, 1, 99.008}, {AIRY96, 2, 97.104}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) packets = packets_make_spin((Spin){cases[i].spinner, .seconds = 0.1});
        put_at(g_array_index(packets, Message, 100).payload, 289, cases[i].mounting, 1, TRUE);
        g_autoptr(Reading) reading = read_packets(packets);
        guint last = spinner_truths[cases[i].spinner].lasers - 1;
        SwPoint point = sw_cloud_get(&reading->scans[0].cloud, last);
        g_assert_cmpfloat(point.intensity, ==, last);
        g_assert_cmpfloat_with_epsilon(1e6 * point.time, cases[i].microseconds, 0.01);
        g_assert_cmpfloat_with_epsilon(point.z - spinner_truths[cases[i].spinner].height,
                                       SPHERE * sin((10 - 0.5 * last) * G_PI / 180), 1e-4);
    }
}

static void test_unknown_model(void)
{
    const guint bytes[] = {0x3202, 0x3103}; /* another family, and an Airy with 192 beams */
    for (gsize i = 0; i < G_N_ELEMENTS(bytes); i++) {
        g_autoptr(GArray) packets = packets_make_spin((Spin){AIRY96, .seconds = 0.001});
        put_at(g_array_index(packets, Message, 0).payload, 31, bytes[i], 2, TRUE);
        g_autofree char *path = pcap_write("capture.pcap", packets);
        assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "RoboSense of an unknown model");
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/robosense/host-clock", test_host_clock);
    g_test_add_func("/robosense/host-trouble", test_host_trouble);
    g_test_add_func("/robosense/first-firmware", test_first_firmware);
    g_test_add_func("/robosense/reversed-bpearl", test_reversed_bpearl);
    g_test_add_func("/robosense/firing-times", test_firing_times);
    g_test_add_func("/robosense/unknown-model", test_unknown_model);
    return g_test_run();
}

#include "imu-writer.h"

#include "packet-writer.h"

#include <math.h>

#define ONE_G 9.80665
#define RING_POINTS 120

SwImuReading imu_reading_at(double time)
{
    return (SwImuReading){{time, 0.25, -0.5}, {1, -2, 9.5}};
}

static void put_doubles(Wire *wire, SwVec3 first, double next, guint count)
{
    const double values[13] = {first.x, first.y, first.z, next};
    for (guint i = 0; i < count; i++) {
        guint64 bits;
        memcpy(&bits, &values[i], sizeof bits);
        wire_uint(wire, bits, 8);
    }
}

void publish_imu(GArray *messages, ImuPublisher publisher, double begin, double end)
{
    double rate = publisher.rate > 0 ? publisher.rate : 100;
    for (gint64 i = llround(begin * rate); i < llround(end * rate); i++) {
        double time = (double)i / rate;
        SwImuReading reading = imu_reading_at(time);
        Wire wire = wire_new(publisher.is_ros1         ? ROS1
                             : publisher.is_big_endian ? CDR_BIG_ENDIAN
                                                       : CDR);
        if (publisher.is_ros1)
            wire_uint(&wire, 7, 4);
        wire_time(&wire, publisher.lacks_stamps
                             ? 0
                             : BAG_START + llround(1e9 * (time + publisher.clock_offset)));
        wire_string(&wire, publisher.frame ? publisher.frame : "imu");
        put_doubles(&wire, sw_vec3(0, 0, 0), 1, 13);
        put_doubles(&wire, reading.rate, -publisher.lacks_gyro, 12);
        put_doubles(&wire, reading.force, -publisher.lacks_accelerometer, 12);
        messages_add(messages, publisher.topic ? publisher.topic : "/imu", "sensor_msgs/Imu",
                     BAG_START + llround(1e9 * time), wire.bytes);
    }
}

static void put_floats(GString *packet, gsize at, SwVec3 vector, double unit)
{
    const float values[] = {(float)(vector.x / unit), (float)(vector.y / unit),
                            (float)(vector.z / unit)};
    memcpy(packet->str + at, values, sizeof values);
}

GString *imu_packet_make(ImuPacket kind, gint64 clock, double time)
{
    static const struct {
        gsize size, clock_at, rate_at, force_at;
        double rate_unit, force_unit;
        guint start;
    } forms[] = {{48, 16, 36, 24, G_PI / 180, ONE_G},
                 {236, 132, 156, 144, 1, 1, 2},
                 {42, 10, 18, 30, 1, ONE_G, 5},
                 {60, 28, 36, 48, 1, ONE_G, 60 << 8}};
    GString *packet = make_blank(forms[kind].size);
    SwImuReading reading = imu_reading_at(time);
    put_at(packet, 0, forms[kind].start, 3, FALSE);
    put_at(packet, forms[kind].clock_at, (guint64)clock, 8, FALSE);
    put_floats(packet, forms[kind].rate_at, reading.rate, forms[kind].rate_unit);
    put_floats(packet, forms[kind].force_at, reading.force, forms[kind].force_unit);
    if (kind == IMU_OUSTER_LEGACY)
        put_at(packet, 8, (guint64)clock - 200000, 8, FALSE);
    if (kind == IMU_OUSTER_NMEA) {
        put_at(packet, 142, 1, 2, FALSE);
        put_at(packet, 168, (guint64)clock + 5000000, 8, FALSE);
    }
    if (kind == IMU_LIVOX1)
        put_at(packet, 9, 6, 1, FALSE);
    return packet;
}

void make_ring(SwScan *scan, double time, guint part, guint parts)
{
    scan->time = time;
    scan->cloud.count = 0;
    for (guint i = part * RING_POINTS / parts; i < (part + 1) * RING_POINTS / parts; i++) {
        float angle = (float)(2 * G_PI * (i + 0.5) / RING_POINTS);
        sw_cloud_append(&scan->cloud, (SwPoint){5 * cosf(angle), 5 * sinf(angle), 1});
    }
}

GArray *reading_get_imu(const Reading *reading)
{
    GArray *samples = g_array_new(FALSE, FALSE, sizeof(SwMeasurement));
    double last = -INFINITY;
    for (const SwScan *scan = reading->scans; scan < reading->scans + reading->count; scan++) {
        for (guint i = 0; scan->measurements && i < scan->measurements->len; i++) {
            SwMeasurement sample = g_array_index(scan->measurements, SwMeasurement, i);
            g_assert_true(i == 0 ||
                          sample.time >=
                              g_array_index(scan->measurements, SwMeasurement, i - 1).time);
            if (sample.kind != SW_MEASUREMENT_IMU)
                continue;
            sample.time += scan->time - IMU_START;
            g_assert_cmpfloat(sample.time, >, last);
            last = sample.time;
            g_array_append_val(samples, sample);
        }
    }
    return samples;
}

guint assert_true_imu(const Reading *reading, double late, double tolerance)
{
    g_autoptr(GArray) samples = reading_get_imu(reading);
    for (guint i = 0; i < samples->len; i++) {
        const SwMeasurement *sample = &g_array_index(samples, SwMeasurement, i);
        SwImuReading truth = imu_reading_at(sample->imu.rate.x);
        g_assert_cmpfloat_with_epsilon(sample->time - late, sample->imu.rate.x, tolerance);
        g_assert_cmpfloat(sw_vec3_distance(sample->imu.rate, truth.rate), <, 1e-5);
        g_assert_cmpfloat(sw_vec3_distance(sample->imu.force, truth.force), <, 1e-5);
    }
    return samples->len;
}

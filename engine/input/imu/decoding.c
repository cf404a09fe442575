#include "input/imu/decoding.h"

#include "input/messages/pose-messages.h"
#include "input/sensors/livox-packets.h"

#define COVARIANCE 9 /* numbers, of which the first is -1 if the quantity is not measured */

#define OUSTER_LEGACY_SIZE 48
#define OUSTER_IMU_PACKET 2
#define OUSTER_SAMPLES_AT 132 /* after the header and an NMEA sentence */
#define OUSTER_SAMPLE_SIZE 36
#define OUSTER_FOOTER_SIZE 32
#define OUSTER_LONGEST_SKEW (SW_SECOND / 10) /* between its two instruments */
#define OUSTER_LARGEST_VALUE 1e4

#define LIVOX1_IMU 6
#define LIVOX2_IMU 0
#define LIVOX_SAMPLE_SIZE 24

gboolean sw_channel_has_imu(const SwChannel *channel)
{
    return (channel->serialisation == SW_SERIALISATION_ROS1 ||
            channel->serialisation == SW_SERIALISATION_CDR) &&
           g_str_equal(channel->type, "sensor_msgs/Imu");
}

static void add_sample(SwImuMessage *imu, const SwMessage *message, gint64 stamp,
                       SwImuReading reading)
{
    imu->samples[imu->count++] = (SwArrival){sw_nanoseconds_to_seconds(stamp),
                                             sw_nanoseconds_to_seconds(message->time),
                                             {.kind = SW_MEASUREMENT_IMU, .imu = reading}};
}

/* Consumes a vector and its covariance. */
static gboolean read_measured(SwWire *wire, SwVec3 *vector)
{
    double values[3 + COVARIANCE];
    for (gsize i = 0; i < G_N_ELEMENTS(values); i++)
        values[i] = sw_wire_double(wire);
    gboolean is_measured = values[3] != -1;
    *vector = is_measured ? sw_vec3(values[0], values[1], values[2]) : sw_vec3(0, 0, 0);
    return is_measured;
}

/* ROS asks for rad/s and m/s^2, but Livox's drivers give g. So the values stay as they are. */
static SwImuDecoding decode_message(const SwMessage *message, SwImuMessage *imu)
{
    SwWire wire = sw_wire(message);
    SwBytes frame;
    SwImuReading reading;
    gint64 stamp = sw_wire_framed_header(&wire, &frame);
    for (int i = 0; i < 4 + COVARIANCE; i++) /* the orientation */
        sw_wire_double(&wire);
    gboolean has_gyro = read_measured(&wire, &reading.rate);
    read_measured(&wire, &reading.force);
    if (wire.bytes.overrun)
        return SW_IMU_CUT_OFF;
    sw_frame_name_copy(imu->unit, frame);
    if (!has_gyro)
        return SW_IMU_WITHOUT_GYRO;
    add_sample(imu, message, stamp ? stamp : message->time, reading);
    return SW_IMU_DECODED;
}

static SwVec3 read_floats(SwBytes bytes, gsize offset, double unit)
{
    sw_bytes_skip(&bytes, offset);
    double x = sw_bytes_f32(&bytes), y = sw_bytes_f32(&bytes), z = sw_bytes_f32(&bytes);
    return sw_vec3_scale(sw_vec3(x, y, z), unit);
}

static gint64 read_ouster_time(SwBytes bytes, gsize offset)
{
    return sw_nanoseconds(0, sw_bytes_at(bytes, offset, 8));
}

/* These packets have no signature, and a time server's are of the same size. */
static void add_ouster_sample(SwImuMessage *imu, const SwMessage *message, gint64 stamp,
                              SwImuReading reading)
{
    if (stamp > 0 && stamp < SW_MAX_NANOSECONDS &&
        sw_vec3_norm(reading.rate) + sw_vec3_norm(reading.force) < OUSTER_LARGEST_VALUE)
        add_sample(imu, message, stamp, reading);
}

/* In g and degrees a second. Old drivers record one byte too many. */
static void decode_legacy_ouster(const SwMessage *message, SwImuMessage *imu)
{
    SwBytes packet = message->payload;
    if (packet.size - packet.size % 2 != OUSTER_LEGACY_SIZE)
        return;
    gint64 gyro_time = read_ouster_time(packet, 16);
    if (ABS(gyro_time - read_ouster_time(packet, 8)) < OUSTER_LONGEST_SKEW)
        add_ouster_sample(imu, message, gyro_time,
                          (SwImuReading){read_floats(packet, 36, SW_DEGREE),
                                         read_floats(packet, 24, SW_STANDARD_GRAVITY)});
}

/* The profile ACCEL32_GYRO32_NMEA, in m/s^2 and rad/s. */
static void decode_ouster(const SwMessage *message, SwImuMessage *imu)
{
    SwBytes rest = sw_bytes_from(message->payload, OUSTER_SAMPLES_AT);
    if (sw_bytes_at(message->payload, 0, 1) != OUSTER_IMU_PACKET ||
        rest.size % OUSTER_SAMPLE_SIZE != OUSTER_FOOTER_SIZE ||
        rest.size / OUSTER_SAMPLE_SIZE > SW_MAX_PACKET_SAMPLES)
        return;
    while (rest.size > OUSTER_FOOTER_SIZE) {
        SwBytes sample = sw_bytes_take(&rest, OUSTER_SAMPLE_SIZE);
        if (sw_bytes_at(sample, 10, 2) & 1)
            add_ouster_sample(
                imu, message, read_ouster_time(sample, 0),
                (SwImuReading){read_floats(sample, 24, 1), read_floats(sample, 12, 1)});
    }
}

/* In rad/s and g. */
static void decode_livox(const SwMessage *message, SwImuMessage *imu)
{
    SwBytes packet = message->payload;
    gboolean is_first = packet.size == SW_LIVOX1_HEADER_SIZE + LIVOX_SAMPLE_SIZE &&
                        sw_bytes_at(packet, 0, 1) == SW_LIVOX1_VERSION &&
                        sw_bytes_at(packet, SW_LIVOX1_DATA_TYPE_AT, 1) == LIVOX1_IMU;
    gboolean is_second = packet.size == SW_LIVOX2_HEADER_SIZE + LIVOX_SAMPLE_SIZE &&
                         sw_bytes_at(packet, 0, 1) <= SW_LIVOX2_LATEST_VERSION &&
                         sw_bytes_at(packet, SW_LIVOX2_SIZE_AT, 2) == packet.size &&
                         sw_bytes_at(packet, SW_LIVOX2_DATA_TYPE_AT, 1) == LIVOX2_IMU;
    if (!is_first && !is_second)
        return;
    SwBytes sample = sw_bytes_from(packet, packet.size - LIVOX_SAMPLE_SIZE);
    add_sample(
        imu, message, sw_livox_read_clock(packet),
        (SwImuReading){read_floats(sample, 0, 1), read_floats(sample, 12, SW_STANDARD_GRAVITY)});
}

SwImuDecoding sw_imu_decode(const SwMessage *message, SwImuMessage *imu)
{
    imu->family = NULL;
    imu->unit[0] = '\0';
    imu->count = 0;
    if (sw_channel_has_imu(message->channel))
        return decode_message(message, imu);
    decode_livox(message, imu);
    if (imu->count > 0) {
        imu->family = &sw_livox_family;
        g_snprintf(imu->unit, sizeof imu->unit, "%u", sw_livox_get_hub_place(message->payload));
        return SW_IMU_DECODED;
    }
    decode_legacy_ouster(message, imu);
    decode_ouster(message, imu);
    imu->family = &sw_ouster_family;
    return imu->count > 0 ? SW_IMU_DECODED : SW_IMU_ABSENT;
}

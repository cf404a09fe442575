/* Writes an IMU's messages and packets. A sample's rate about x is the time at which it was taken,
 * in seconds after BAG_START, so that it can be checked wherever it ends up. */
#pragma once

#include "cloud-writer.h"

#define IMU_START (1e-9 * (double)BAG_START)

/* In rad/s and m/s^2. */
SwImuReading imu_reading_at(double time);

/* How a driver publishes. Zero-filled is /imu in the frame "imu", at 100 Hz, in CDR. */
typedef struct {
    const char *topic, *frame;
    double rate;
    double clock_offset; /* seconds by which its stamps are wrong */
    gboolean is_ros1, is_big_endian, lacks_gyro, lacks_accelerometer, lacks_stamps;
} ImuPublisher;

/* The samples from `begin` until just before `end`. */
void publish_imu(GArray *messages, ImuPublisher publisher, double begin, double end);

typedef enum {
    IMU_OUSTER_LEGACY,
    IMU_OUSTER_NMEA, /* with a second sample that is marked as void */
    IMU_LIVOX1,
    IMU_LIVOX2,
} ImuPacket;

GString *imu_packet_make(ImuPacket kind, gint64 clock, double time);

/* A still scan of a ring, or one of its `parts`, stamped `time` seconds after BAG_START. */
void make_ring(SwScan *scan, double time, guint part, guint parts);

/* Of SwMeasurement, with times after BAG_START, which are asserted to rise. */
GArray *reading_get_imu(const Reading *reading);

/* Each sample is right, and is `late` within `tolerance`. Gives how many there are. */
guint assert_true_imu(const Reading *reading, double late, double tolerance);

/* The samples in a sensor_msgs/Imu, or in an IMU packet of an Ouster or a Livox. */
#pragma once

#include "input/limits.h"
#include "input/measurements/bridge.h"
#include "input/sensors/sensor.h"

#define SW_STANDARD_GRAVITY 9.80665 /* m/s^2 in one g */
#define SW_MAX_PACKET_SAMPLES 64

typedef enum {
    SW_IMU_ABSENT, /* it is something else */
    SW_IMU_DECODED,
    SW_IMU_WITHOUT_GYRO,
    SW_IMU_CUT_OFF,
} SwImuDecoding;

typedef struct {
    const SwSensorFamily *family; /* of a packet; NULL for a ROS message */
    char unit[SW_MAX_NAME_BYTES]; /* tells IMUs on one channel apart: a frame, or a hub's socket */
    guint count;
    SwArrival samples[SW_MAX_PACKET_SAMPLES];
} SwImuMessage;

gboolean sw_channel_has_imu(const SwChannel *channel);

/* `message` is as a feed gives it. `imu` is set unless the result is SW_IMU_ABSENT. */
SwImuDecoding sw_imu_decode(const SwMessage *message, SwImuMessage *imu);

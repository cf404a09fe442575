/* What was measured beside the points. The scans carry it, in time order, so each
 * kind reaches the tracker by the same way. */
#pragma once

#include "base/pose.h"

typedef enum {
    SW_MEASUREMENT_POSE, /* one that the user gave */
    SW_MEASUREMENT_IMU,
} SwMeasurementKind;

/* In the IMU's own frame. Where the format states its units, these are rad/s and m/s^2; elsewhere
 * they are as recorded. An IMU at rest feels a force upwards. */
typedef struct {
    SwVec3 rate;  /* of turn */
    SwVec3 force; /* specific; zero if there is no accelerometer */
} SwImuReading;

/* An IMU's clock may be off by a second. So each of its samples comes just once, in rising time,
 * with whichever scan is read next, and those of the scans in a time range reach this far beyond
 * it on both sides. */
#define SW_IMU_MARGIN 1.25 /* seconds */

typedef struct {
    double time; /* seconds after the scan's stamp, like a point's */
    SwMeasurementKind kind;
    union {
        SwPose given_from_sensor; /* "sensor" is the cloud's frame */
        SwImuReading imu;
    };
} SwMeasurement;

/* Inserts into an array of SwMeasurement, which is made if it is NULL. */
void sw_measurements_add(GArray **measurements, SwMeasurement measurement);

/* The given pose at a time: between the two around it, or else the nearest. FALSE if there is none.
 * `measurements` may be NULL. */
gboolean sw_measurements_get_pose(const GArray *measurements, double time,
                                  SwPose *given_from_sensor);

/* What was measured beside the points. A scan carries those of its own time, in time order, so each
 * kind reaches the tracker by the same way. */
#pragma once

#include "base/pose.h"

typedef enum {
    SW_MEASUREMENT_POSE, /* one that the user gave */
} SwMeasurementKind;

typedef struct {
    double time; /* seconds after the scan's stamp, like a point's */
    SwMeasurementKind kind;
    union {
        SwPose given_from_sensor; /* "sensor" is the cloud's frame */
    };
} SwMeasurement;

/* Inserts into an array of SwMeasurement, which is made if it is NULL. */
void sw_measurements_add(GArray **measurements, SwMeasurement measurement);

/* The given pose at a time: between the two around it, or else the nearest. FALSE if there is none.
 * `measurements` may be NULL. */
gboolean sw_measurements_get_pose(const GArray *measurements, double time,
                                  SwPose *given_from_sensor);

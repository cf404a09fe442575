/* What a device beside the LiDAR implements, be it a file of its own or a stream among the
 * points. Its measurements go past the stages that make scans, and join these in delivery.h. */
#pragma once

#include "input/containers/container.h"
#include "input/measurement.h"

/* The LiDAR's latest packet or cloud, in seconds by three clocks. */
typedef struct {
    double stamp;    /* its own */
    double recorded; /* the recorder's */
    double time;     /* on the scans' timeline */
    double period;   /* after which its own starts again; 0 for never */
} SwLidarClock;

typedef struct SwMeasurementSource SwMeasurementSource;

/* The first member of each implementation. */
struct SwMeasurementSource {
    /* Gives the next measurement, whose `time` is on the scans' timeline. `now` is the stamp of the
     * latest scan. FALSE if there is none, for now or for good: a fault is only ever a warning. */
    gboolean (*next)(SwMeasurementSource *source, double now, SwMeasurement *measurement);
    /* For one of an SwSource's listeners: each message that is read, and NULL after the last. */
    void (*hear)(SwMeasurementSource *source, const SwMessage *message, const SwLidarClock *lidar);
    /* Optional: tells the user what was wrong with those that were read. */
    void (*report)(SwMeasurementSource *source);
    void (*free)(SwMeasurementSource *source);

    const char *name;                 /* by which the user chooses it */
    const char *label;                /* what messages about it start with */
    const SwPose *sensor_from_device; /* or NULL */
    gboolean is_interleaved;          /* its measurements turn up only as scans are read */
    gboolean has_ended;               /* then: no more will */
};

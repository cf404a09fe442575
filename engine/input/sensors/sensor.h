/* What a family of sensors implements: a file of its own and a row in sensor.c. It knows nothing
 * of containers, and leaves clocks and the ends of scans to the assembler. */
#pragma once

#include "base/cloud.h"
#include "input/parsing/bytes.h"

#define SW_MAX_PACKET_COLUMNS 16

/* When and where a packet was measured. A column is the smallest part at which a scan can end. */
typedef struct {
    gint64 clock;     /* the sensor's own at the first column, in nanoseconds */
    double duration;  /* seconds, until the next packet is due */
    double turn_rate; /* turns a second */
    guint columns;
    struct {
        double azimuth; /* turns, from 0 to 1, growing with time */
        double time;    /* seconds after `clock` */
    } column[SW_MAX_PACKET_COLUMNS];
} SwPacketTiming;

typedef struct SwSensor SwSensor;

/* The first member of each implementation, which g_free() releases. */
struct SwSensor {
    /* Makes a recognised packet the current one. Its bytes must outlive the calls to `decode`. */
    void (*load)(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing);
    /* Appends the first returns of one column of the current packet, which starts at `time`. */
    void (*decode)(SwSensor *sensor, guint column, float time, SwCloud *cloud);
    const char *name;
    gint64 clock_period; /* nanoseconds after which its clock starts again */
};

typedef struct {
    const char *models; /* for messages */
    gboolean (*recognise)(SwBytes payload);
    /* From a stream's first recognised packets, at least one. NULL if the model is unknown. */
    SwSensor *(*identify)(const SwBytes *payloads, guint count);
} SwSensorFamily;

extern const SwSensorFamily sw_velodyne_family;

/* The family whose data packet this is, or NULL. */
const SwSensorFamily *sw_sensor_family_find(SwBytes payload);

/* All supported models, for a message. The caller frees it. */
char *sw_sensor_list_models(void);

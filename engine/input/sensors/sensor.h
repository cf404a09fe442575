/* What a family of sensors implements: a file of its own and a row in families.c. It knows nothing
 * of containers, and leaves clocks and the ends of scans to the assembler. */
#pragma once

#include "base/cloud.h"
#include "base/pose.h"
#include "input/containers/channels.h"
#include "input/warnings.h"

#define SW_MAX_PACKET_COLUMNS 16

/* When and where a packet was measured. A column is the smallest part at which a scan can end. */
typedef struct {
    gint64 clock;     /* the sensor's own at the first column, in nanoseconds */
    double duration;  /* seconds, until the next packet is due */
    double turn_rate; /* turns a second; 0 if the sensor does not turn */
    guint columns;    /* 0 if the packet is of no use */
    struct {
        double azimuth; /* turns, from 0 to 1, growing with time */
        double time;    /* seconds after `clock` */
    } column[SW_MAX_PACKET_COLUMNS];
} SwPacketTiming;

typedef enum {
    SW_CLOCK_OWN,
    SW_CLOCK_OWN_OR_HOST, /* its driver can overwrite it, of which there is no sign yet */
    SW_CLOCK_HOST,        /* the time of each packet's arrival */
} SwClockKind;

typedef struct SwSensor SwSensor;

/* The first member of each implementation, which g_free() releases. */
struct SwSensor {
    /* Makes a recognised packet the current one. Its bytes must outlive the calls to `decode`. */
    void (*load)(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing);
    /* Appends the first returns of one column of the current packet, which starts at `time`. */
    void (*decode)(SwSensor *sensor, guint column, float time, SwCloud *cloud);
    const char *name;
    gint64 clock_period; /* nanoseconds after which its clock starts again; 0 for never */
    gboolean has_frames; /* its scans begin at azimuth 0 */
    double scan_period;  /* seconds, for a sensor that does not turn */
    SwClockKind clock;
    double first_delay; /* seconds by which the host's time of the first packet is late */
    guint noise;        /* echoes that `decode` has left out, until the assembler takes the count */
    guint hub_place;    /* which of the sensors behind one address it is; else 0 */
    gboolean has_imu_mounting;
    SwPose sensor_from_imu; /* of the IMU that is built in */
};

/* What there is to tell a stream's model and geometry from. All is borrowed for the call. */
typedef struct {
    const SwBytes *payloads; /* its first recognised packets */
    guint count;             /* at least one */
    double recorded_span;    /* seconds from the first of them to the last, by the recorder */
    SwBytes description;     /* what the sensor said about itself; may be empty */
    const char *model;       /* if the container names it; static */
    const char *path, *stream;
    const char *calibration; /* the file that the user gave, or "" */
    SwWarnings *warnings;
} SwSensorClues;

typedef struct {
    const char *models; /* for messages */
    gboolean (*recognise)(SwBytes payload);
    SwSensor *(*identify)(const SwSensorClues *clues, GError **error);
    gboolean takes_calibration;
    /* Optional: tells the packet or message in which such a sensor describes itself. */
    gboolean (*recognise_description)(SwBytes payload);
    gboolean describes_itself_often; /* so that it is worth reading on to find one */
    const char
        *description_topic; /* so is a topic with this in its name, however seldom it comes */
} SwSensorFamily;

extern const SwSensorFamily sw_velodyne_family, sw_ouster_family, sw_hesai_family,
    sw_robosense_family, sw_livox_family, sw_unitree_family;

/* The median seconds from one of the packets to the next; 0 if there is only one. */
double sw_sensor_measure_interval(const SwSensorClues *clues, gint64 (*read_clock)(SwBytes));

/* Fills in evenly spaced columns, from azimuths in hundredths of a degree, and the duration. */
void sw_timing_set_columns(SwPacketTiming *timing, const guint *azimuths, guint columns,
                           double column_time);

/* The turns a second that the columns show, or `otherwise` if they show none. */
double sw_timing_measure_turn_rate(const SwPacketTiming *timing, double otherwise);

/* Seconds since 1970 from `year` and then a byte each for month, day, hour, minute and second, of
 * which those past the end of `rest` count as zero. */
guint64 sw_sensor_read_date(int year, SwBytes rest);

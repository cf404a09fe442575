/* Writes Velodyne captures with the quirks of real ones. It shares no code with the reader. */
#pragma once

#include <glib.h>

#define CAPTURE_START 1700002000.0 /* seconds since 1970; 800 s before a full hour */

typedef enum {
    VLP16,
    HDL32E,
    VLP32C
} Model;

/* Zero-filled is a VLP-16 at 600 rpm that turns 2.5 times, in a plain pcap file. */
typedef struct {
    Model model;
    int rpm;
    double start_azimuth; /* degrees */
    double sector;        /* degrees outside which nothing is sent; 0 for all round */
    gboolean is_dual;
    guint16 factory_bytes; /* the mode and the model, if they are not the true ones */

    double delay;           /* seconds after CAPTURE_START */
    double clock_offset;    /* seconds by which the sensor's clock is ahead */
    double clock_overshoot; /* seconds that it runs past the hour before it wraps */
    double clock_jump;      /* seconds that it gains at packet 100 */
    double recorder_jump;   /* seconds that the recorder's clock gains there */

    int lost_from, lost_count; /* packets */
    gboolean repeats, has_foreign_traffic, has_second_sensor;

    gboolean is_pcapng, is_big_endian, has_nanoseconds;
    gboolean
        has_other_links; /* in pcapng: the sensor is on the third interface of the second section */
    int link_type;       /* as in the file; 0 for Ethernet and -1 for loopback */
    int vlan_tags, port, fragment_size, snapshot_length;
} CaptureOptions;

GString *capture_make(CaptureOptions options);

/* The truth. Times are seconds after the first firing, which is of laser 0. Each echo's intensity
 * is its laser's number. */
double capture_azimuth_at(CaptureOptions options, double time); /* radians, clockwise */
double capture_range_of(int laser);                             /* metres; 0 for no echo */

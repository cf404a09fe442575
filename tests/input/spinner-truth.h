/* Where the points of packet-writer.h belong. */
#pragma once

#include "packet-writer.h"
#include "reading.h"

#define START (1e-9 * (double)BAG_START)

/* Of laser 1, from the vendors' tables or from the calibration that the test writes. */
typedef struct {
    const char *name;
    guint lasers;
    double elevation, azimuth; /* degrees; clockwise from x when the head is at 0 */
    double radius;             /* metres from the axis to where its beams start */
    double lag;                /* seconds by which its points' azimuths are behind their times */
    double height;             /* metres from the origin to where its beams start */
} SpinnerTruth;

extern const SpinnerTruth spinner_truths[];

typedef enum {
    YAML,
    XML,
    CSV
} Syntax;

/* Laser i is at 10 - i / 2 degrees, and 2 degrees clockwise. The caller frees the path. */
char *write_calibration(const char *name, Syntax syntax, guint lasers);

/* Each point of laser 1 lies where the head was at that point's time. */
void assert_laser_one(const SwScan *scan, Spin spin, double elevation, double azimuth);

/* The same for a whole recording, which has the right sensor and a scan for each turn. */
void assert_turns(const Reading *reading, Spin spin);

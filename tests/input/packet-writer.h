/* Writes the packets of sensors that see a sphere of 10 m while they turn at 10 Hz from azimuth 0.
 * Each echo's intensity is its laser's number, and a second return lies at 12 m. It shares no code
 * with the reader. */
#pragma once

#include "bag-writer.h"

#define SPHERE 10.0
#define OUSTER_COLUMNS 512

typedef enum {
    HI_RES,
    HDL64E_S2,
    HDL64E_S3,
    VLS128,
    XT32,
    XT16,
    PANDAR40P,
    PANDAR64,
    QT64,
    RS16,
    RS32,
    HELIOS16,
    HELIOS32,
    OUSTER_LEGACY,
    OUSTER_LOW_RATE,
} Spinner;

/* Messages whose payloads are bare packets: 2.5 turns from BAG_START. A RoboSense's device packet,
 * on the topic "/device", comes late; it has laser i at 10 - i / 2 degrees, and an azimuth offset
 * of 2 degrees, but an RS-16 at -1.5 or 1.5 degrees. */
GArray *packets_make(Spinner spinner, gboolean is_dual);

/* Beam i is at 10 - i / 2 degrees with an azimuth offset of 2, and starts at the origin. */
GString *ouster_metadata_make(Spinner spinner, guint64 serial);

/* 0.25 s of a Livox whose sample i lies at (6, 0, 8) with intensity i % 100, but for the first of
 * each packet, which has no echo. */
GArray *livox_packets_make(int generation, int data_type, double step);

/* Packets on "/device" go to port 7788, and others to 2368. */
GString *pcap_make(const GArray *packets, guint first, guint count);

/* Writes the packets of sensors that see a sphere of 10 m while they turn from azimuth 0.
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
    XT32M2X,
    PANDAR40P,
    PANDAR64,
    QT64,
    QT128,
    JT16,
    RS16,
    RS32,
    HELIOS16,
    HELIOS32,
    BPEARL3,
    BPEARL4,
    AIRY48,
    AIRY96,
    OUSTER_LEGACY,
    OUSTER_LOW_RATE,
} Spinner;

/* Zero-filled but for the first is one return, clockwise at 10 Hz, for 0.25 s. */
typedef struct {
    Spinner spinner;
    guint later_returns;
    double turn_rate; /* turns a second; negative for anticlockwise */
    double seconds;
} Spin;

Spin spin_complete(Spin spin);

/* Messages whose payloads are bare packets, from BAG_START. A RoboSense's device packet,
 * on the topic "/device", comes late; it has laser i at 10 - i / 2 degrees, and an azimuth offset
 * of 2 degrees, but an RS-16 at -1.5 or 1.5 degrees. */
GArray *packets_make_spin(Spin spin);
GArray *packets_make(Spinner spinner, gboolean is_dual);

/* Sets the clock in a data packet to `time` seconds after BAG_START. */
void robosense_set_clock(GString *packet, Spinner spinner, double time);

/* Beam i is at 10 - i / 2 degrees with an azimuth offset of 2, and starts at the origin. */
GString *ouster_metadata_make(Spinner spinner, guint64 serial);

/* 0.25 s of a Livox whose sample i lies at (6, 0, 8) with intensity i % 100, but for the first of
 * each packet, which has no echo. */
GArray *livox_packets_make(int generation, int data_type, double step);

/* Packets on "/device" go to port 7788, and others to 2368. */
GString *pcap_make(const GArray *packets, guint first, guint count);

/* All of them as a capture in the test's scratch folder. The caller frees the path. */
char *pcap_write(const char *name, const GArray *packets);

/* 'H' a header, '1' a count, 'T' a time, 'b' a byte, 'D' the data, 'P' that padded to 1500 bytes,
 * 'V' that after its length, 'n' its length. What follows the count comes `copies` times. */
GString *packet_wrap(const Message *packet, const char *form, Encoding encoding, guint copies);

void put_at(GString *to, gsize at, guint64 value, gsize size, gboolean big_endian);
GString *make_blank(gsize size);

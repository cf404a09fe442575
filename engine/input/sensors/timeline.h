/* Puts a sensor's packets on one steady timeline. The sensor's clock is exact but wraps and jumps;
 * the recorder's is rough; the motor says how far into a turn a packet is, but not which turn. The
 * first is followed for as long as the other two bear it out. Where a driver has put the time of
 * arrival in its place, the motor is followed, and steered towards the promptest arrivals. */
#pragma once

#include "input/sensors/sensor.h"

#define SW_TIMELINE_MEMORY 256 /* packets, among which a repeat is noticed */

typedef enum {
    SW_PACKET_IN_STEP,
    SW_PACKET_AFTER_GAP,  /* packets before it are missing, or the sensor sent none */
    SW_PACKET_AFTER_JUMP, /* the sensor's clock was set; the timeline goes on without it */
    SW_PACKET_STALE,      /* repeated or overtaken: not to be used */
} SwPacketOrder;

/* Zero-filled is ready. Only the first three are public. */
typedef struct {
    gint64 time; /* of the last packet that was not stale, in nanoseconds since 1970 */
    guint64 packets;
    gboolean is_from_tai; /* the sensor's clock keeps atomic time, as under PTP; `time` is UTC */

    gboolean follows_motor;
    double delay;     /* then, the seconds from `time` to that packet's arrival */
    double time_late; /* and for how many the packets have all been very late */
    struct SwTimelineEntry {
        gint64 clock, recorded;
        double azimuth, duration, turn_rate;
    } recent[SW_TIMELINE_MEMORY];
} SwTimeline;

/* `recorded` is the recorder's time of the packet, in nanoseconds since 1970. */
SwPacketOrder sw_timeline_advance(SwTimeline *timeline, const SwSensor *sensor,
                                  const SwPacketTiming *timing, gint64 recorded);

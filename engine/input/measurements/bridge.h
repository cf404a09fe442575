/* Puts the measurements that lie among a LiDAR's messages on the scans' timeline.
 *
 * A device's stamps are moved by one offset, which is none if they are near the scans' already. The
 * recorder's clock is rough, but both are seen by it: it gives the offset where the two clocks have
 * nothing in common, and a new one after a jump. */
#pragma once

#include "input/measurements/measurement-source.h"

typedef struct {
    double stamp, recorded; /* seconds, by the device's clock and by the recorder's */
    SwMeasurement measurement;
} SwArrival;

typedef struct SwBridge SwBridge;

/* `first` is of the LiDAR's first message. `is_built_in` says that the device is part of it. */
SwBridge *sw_bridge_new(SwLidarClock first, gboolean is_built_in, const char *label,
                        SwWarnings *warnings);
void sw_bridge_free(SwBridge *bridge);

void sw_bridge_follow(SwBridge *bridge, const SwLidarClock *lidar);
void sw_bridge_add(SwBridge *bridge, SwArrival arrival);

/* After the last arrival: places those that were held back. */
void sw_bridge_finish(SwBridge *bridge);

/* In the order of their arrival. The time of one whose stamp makes no sense is NAN. */
gboolean sw_bridge_take(SwBridge *bridge, SwMeasurement *measurement);

/* Records simulated scans as drivers publish them. A point's intensity is the time at which it was
 * measured, in seconds after BAG_START, so that it can be checked wherever it ends up. */
#pragma once

#include "bag-writer.h"
#include "demo/scenes.h"
#include "reading.h"

/* How a driver publishes. Zero-filled is a timed PointCloud2 on /points, in the frame "lidar". */
typedef struct {
    const char *topic, *frame;
    gboolean is_untimed;
    guint livox_unit;    /* if not 0, the message is a CustomMsg */
    double latency;      /* seconds from the stamp until the message is recorded */
    double clock_offset; /* seconds by which its stamps are wrong */
} Publisher;

/* A scan of the simulation, with the times in its intensities. */
void take_scan(const SwSimulation *simulation, guint index, SwScan *scan);

/* The points of one of a scan's equal spans of time, stamped with its start. */
void take_slice(const SwScan *scan, double period, guint part, guint parts, SwScan *slice);

void move_scan(SwScan *scan, SwPose new_from_old);

void publish(GArray *messages, Publisher publisher, const SwScan *scan);
void publish_mounting(GArray *messages, double time, const char *parent, const char *child,
                      SwPose parent_from_child);

/* By the times at which they were recorded. */
void messages_sort(GArray *messages);

/* Writes the messages in the order of their recording. The caller frees the path. */
char *write_bag(const char *name, GArray *messages);

/* Writes one PCD file into the test's scratch folder. */
void write_cloud_file(const char *name, const SwScan *scan);

/* Every point has the time that it was measured at. Gives how many there are. */
guint assert_true_times(const Reading *reading);

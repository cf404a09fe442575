/* Hands each measurement of the devices beside the LiDAR to one scan, as measurement.h promises. */
#pragma once

#include "input/measurements/measurement-source.h"
#include "input/scan.h"

/* Seconds after its stamp up to which a scan takes measurements: the margin, and its own length. */
#define SW_DELIVERY_REACH (SW_IMU_MARGIN + 0.2)

/* Zero-filled has no sources. Only `is_interleaved` is public. */
typedef struct {
    gboolean is_interleaved; /* one of its sources is */
    GArray *lanes;
    gboolean has_begun;
    double first_scan, last_scan;
} SwDelivery;

/* Takes over a source whose times rise. */
void sw_delivery_add(SwDelivery *delivery, SwMeasurementSource *source);

/* For a scan before the chosen range: lets go of what no later one needs. */
void sw_delivery_pass(SwDelivery *delivery, double time);

/* `now` is the stamp of the latest scan that was read, which may be a later one. FALSE if reading
 * on could bring more for this scan; it can then be given again. */
gboolean sw_delivery_attach(SwDelivery *delivery, SwScan *scan, double now);

/* After the last scan: tells what was wrong with each source. */
void sw_delivery_report(const SwDelivery *delivery, SwWarnings *warnings);

void sw_delivery_clear(SwDelivery *delivery);

/* One turn or frame of a sensor. */
#pragma once

#include "base/sensor-rig.h"
#include "input/measurement.h"

/* Zero-filled is empty. Readers reuse its memory from one scan to the next. */
typedef struct {
    SwCloud cloud; /* finite, non-zero first returns in the sensor's frame, in the source's order */
    gint64 index;  /* counted from the start of the recording, whatever range was asked for */
    double time;   /* the stamp, in the recording's own seconds; rises from scan to scan */
    guint dropped_points;     /* not finite, absurdly far, at the origin, or tagged as noise */
    gboolean has_point_times; /* FALSE too if they are all equal */
    gboolean has_rings;
    double time_base; /* seconds taken off the source's point times, to count them from the stamp */
    SwSensorRig rig;  /* where the cloud's frame is a vehicle's; the same for a whole recording */

    /* SwMeasurement, or NULL. It is shared, and so does not change once the scan has been read. */
    GArray *measurements;
} SwScan;

static inline void sw_scan_clear(SwScan *scan)
{
    sw_cloud_clear(&scan->cloud);
    g_clear_pointer(&scan->measurements, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwScan, sw_scan_clear)

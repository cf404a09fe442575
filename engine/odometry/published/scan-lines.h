/* A scan as the lines that its beams drew, which is what LOAM's features are measured along.
 *
 * Lines come from the rings if there are any, else from the order of the points or of their times,
 * else from their elevations. In a narrow view several beams may take turns. Used on the reader's
 * thread. */
#pragma once

#include "base/settings.h"
#include "input/scan.h"
#include "odometry/published/fan.h"

typedef struct SwSortKey SwSortKey;

/* Zero-filled is ready for use. */
typedef struct {
    SwCloud points; /* those in range, line after line; `ring` numbers the line */
    guint *starts;  /* n_lines + 1 indices into `points` */
    guint n_lines;
    double view; /* the greatest angle from the x axis if the sensor looks along it, else 0 */

    SwFan fan;
    SwSortKey *order;
    guint16 *labels;
    guint capacity, successes, failures;
} SwScanLines;

void sw_scan_lines_clear(SwScanLines *lines);

/* A scan whose lines cannot be told gets none. That is an error, which names the methods that need
 * no lines, only if it is so for most of a recording's first scans. */
gboolean sw_scan_lines_trace(SwScanLines *lines, const SwSettings *settings, const SwScan *scan,
                             GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwScanLines, sw_scan_lines_clear)

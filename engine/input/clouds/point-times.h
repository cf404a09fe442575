/* Turns any driver's point times into seconds after the scan's stamp. A field's name fixes neither
 * unit nor origin, so both are told from the values. */
#pragma once

#include "input/clouds/records.h"

/* What is known of a recording's clock. */
typedef struct {
    double period;        /* the usual seconds from one stamp to the next */
    gboolean real_stamps; /* FALSE if they are only counted off */
    double unit;          /* seconds per unit of point time; 0 until a full scan has shown it */
    double last_start;    /* of the last scan that had times, in seconds as the points count them */
} SwPointClock;

/* Rewrites the times of a filled and stamped scan, and sets `has_point_times`. */
void sw_point_times_resolve(SwPointClock *clock, const SwRecords *records, const SwLayout *layout);

typedef struct {
    double low, high;
} SwTimeSpan;

/* Of its points' times; zeros for a rigid scan. */
SwTimeSpan sw_point_times_find_span(const SwScan *scan);

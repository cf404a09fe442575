/* Binary point records into a scan's channels, a block at a time. */
#pragma once

#include "input/clouds/layout.h"
#include "input/scan.h"

/* Few enough that a block stays in the nearest cache while each field is taken from it. */
#define SW_RECORDS_PER_BLOCK 512

/* One scan being filled. Point times stay in the source's unit until sw_point_times_resolve(). */
typedef struct {
    SwScan *scan;
    double time_origin; /* taken off wide times, which a float could not hold */
    guint lines;        /* seen so far, by which a Livox's tags are read */
} SwRecords;

/* Appends the usable ones of the first `count` points, and counts the rest as dropped. `bytes`
 * must hold them all, and the layout must have x, y and z. */
void sw_records_append(SwRecords *records, const SwLayout *layout, SwBytes bytes, gsize count);

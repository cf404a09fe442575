/* Times in nanoseconds since 1970, kept in a range where sums and differences cannot overflow. */
#pragma once

#include "input/limits.h"

#include <glib.h>

#define SW_SECOND G_GINT64_CONSTANT(1000000000)
#define SW_TAI_MINUS_UTC 37 /* seconds, since 2017 */

static inline gint64 sw_nanoseconds(guint64 seconds, guint64 nanoseconds)
{
    const guint64 most = SW_MAX_NANOSECONDS;
    return (gint64)MIN(MIN(seconds, most / SW_SECOND) * SW_SECOND + MIN(nanoseconds, most), most);
}

/* Rounds only once. */
static inline double sw_nanoseconds_to_seconds(gint64 nanoseconds)
{
    gint64 whole = nanoseconds / SW_SECOND;
    return (double)whole + 1e-9 * (double)(nanoseconds - whole * SW_SECOND);
}

/* The median step of `count` times in any unit; 0 if there is none. */
double sw_median_step(const double *values, guint count);

/* The mean step of `count` times in seconds, without their gaps and jumps. Where sensors take turns
 * it tells the rate, which the median does not. */
double sw_mean_step(const double *seconds, guint count);

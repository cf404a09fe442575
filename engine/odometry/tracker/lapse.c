#include "odometry/tracker/lapse.h"

#define LEAST_HOLD 15 /* points a second */

/* In seconds. */
#define HOLD_MEMORY 0.5
#define END_OF_SPELL 1.0
#define LONGEST_UNBRIDGED 3.0 /* after which there is no known speed left to bridge with */

gboolean sw_lapse_bridges(SwLapse *lapse, const SwHeldScan *held)
{
    double time = held->scan.time, interval = time - lapse->time;
    gboolean is_fitted = sw_prepared_scan_is_usable(&held->scan) && held->health != SW_HEALTH_LOST;
    double points =
        is_fitted ? MIN(held->fit.support + held->fit.edges_in_place, SW_MIN_SUPPORT) : 0;
    lapse->hold = exp(-interval / HOLD_MEMORY) * lapse->hold + points / HOLD_MEMORY;
    lapse->time = time;
    if (held->health != SW_HEALTH_WEAK)
        return FALSE;

    if (time - lapse->weak_time > END_OF_SPELL)
        lapse->unbridged = 0;
    lapse->weak_time = time;
    if (is_fitted && held->is_joined && lapse->hold >= LEAST_HOLD &&
        lapse->unbridged < LONGEST_UNBRIDGED)
        return TRUE;
    lapse->unbridged += MIN(interval, END_OF_SPELL);
    return FALSE;
}

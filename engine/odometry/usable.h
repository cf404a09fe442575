/* Keeps a recording of which nothing can be tracked from becoming an empty map. */
#pragma once

#include "odometry/odometry.h"

/* Fails, with the cause, unless some scan of the chosen range has enough points in range. The
 * recording is read only if `first`, its first scan, has too few. */
gboolean sw_demand_usable_scan(const SwPreparedScan *first, const char *recording_path,
                               const SwSettings *settings, GError **error);

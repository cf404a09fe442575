/* Where scans are missing from a recording. */
#pragma once

#include <glib.h>

/* The places (guint), in a path of SwPathPoint, of the scans that follow a gap. The caller unrefs
 * it. */
GArray *sw_find_gaps(const GArray *path);

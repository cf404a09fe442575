/* The stamps of a folder's scans: from their names, else from a list of times, else at 10 Hz. */
#pragma once

#include "input/clouds/point-times.h"
#include "input/warnings.h"

/* One rising stamp for each of the sorted names, which the caller frees. `folder` is where to look
 * for a list, or NULL. Also describes the stamps in `clock`. */
double *sw_folder_stamps_find(const char *folder, const GPtrArray *names, SwPointClock *clock,
                              SwWarnings *warnings);

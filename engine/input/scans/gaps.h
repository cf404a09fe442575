/* Finds where a recording that otherwise keeps a steady rate has no scans. */
#pragma once

#include "input/warnings.h"

/* Gives one warning for all gaps. `times` are those of the scans, in rising seconds from the start
 * of the recording. */
void sw_gaps_report(const double *times, guint count, const char *path, SwWarnings *warnings);

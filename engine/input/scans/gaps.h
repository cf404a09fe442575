/* Finds where a recording that otherwise keeps a steady rate has no scans. */
#pragma once

#include "input/warnings.h"

typedef struct {
    double step;     /* the usual seconds from one scan to the next */
    double shortest; /* a longer pause is a gap, if the rate is steady */
    gboolean is_steady;
} SwGapRule;

SwGapRule sw_gap_rule(const double *times, guint count);

/* Gives one warning for all gaps. `times` are those of the scans, in rising seconds from the start
 * of the recording. */
void sw_gaps_report(const double *times, guint count, const char *path, SwWarnings *warnings);

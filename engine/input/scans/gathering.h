/* Whether a source's messages are scans, and if not, how many of them make one. */
#pragma once

#include "input/look-ahead.h"

typedef struct {
    /* A scan takes the messages that are stamped less than this after its first; 0 if each message
     * is a scan already. All are seconds. */
    double reach;
    double period;       /* that a scan then lasts */
    double first_time;   /* of the earliest message, which need not be the first */
    gboolean keeps_base; /* the messages' `time_base` is part of their points' times after all */
} SwGathering;

/* Decides from the first second. `sensors` is how many are known to take turns. */
SwGathering sw_gathering_plan(SwLookAhead *messages, guint sensors);

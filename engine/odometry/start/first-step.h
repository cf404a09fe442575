/* Lays the second scan of a run on the first, with no guess. One scan makes a poor map, so this may
 * leave the step in doubt. */
#pragma once

#include "odometry/tracked-scan.h"
#include "registration/search.h"

/* Each pose is first_from_second, between their middles. */
typedef struct {
    SwFound best;
    SwFound turning; /* the best for a sensor that stays where it is */
} SwFirstStep;

/* Overwrites their sweeps and views. */
SwFirstStep sw_find_first_step(SwTrackedScan *earlier, SwTrackedScan *later);

/* The wide search for a scan whose step is in doubt. The free-space check judges what it finds. */
#pragma once

#include "odometry/references.h"

typedef struct {
    /* Whether another pose passes the check, and no third comes near it. */
    gboolean has_moved;
    SwPose odometry_from_view;

    /* If the scan fits best where it is: how many times better than anywhere else. Otherwise 0. */
    double lead;
} SwRelocation;

/* Lays a scan whose view is filled on the references. A pose that `is_guess` gives way even to one
 * that is close to it. */
SwRelocation sw_relocate(const SwReferences *references, const SwTrackedScan *tracked,
                         gboolean is_guess);

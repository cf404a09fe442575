/* A scan as a factor of the window: its points against the surfels of the local map, and its
 * intensity edges against those seen before, along a direction that surfaces hold poorly. */
#pragma once

#include "odometry/parameters.h"
#include "odometry/tracked-scan.h"
#include "odometry/tracker/window.h"
#include "registration/fit.h"

/* What the scans of a window are matched to. Zero-filled is empty. */
typedef struct {
    SwSurfelMap surfaces, edges;
    guint version;
    SwVec3 weak_direction; /* of those across the sensor's axis, the one held least; or zero */
    gboolean wants_edges;  /* to help along that */
    SwVec3 free_direction; /* that the surfaces leave free, or zero */
    gboolean is_firm;      /* they held the last scan amply in every direction */
} SwLocalMap;

/* Zero-filled has no scan. Its memory serves one scan after another. */
typedef struct {
    const SwTrackerParameters *parameters;
    SwLocalMap *map;
    SwTrackedScan *tracked;
    int first_knot, n_knots;

    /* Private. */
    SwMatches surfaces, edges;
    SwPose matched_at;   /* the last knot, when the residuals were made */
    guint matched_map;   /* the map's version then */
    SwInformation rigid; /* of the last sums, as if the scan had one pose */
} SwScanFactor;

void sw_local_map_clear(SwLocalMap *map);
void sw_local_map_reset(SwLocalMap *map);
void sw_local_map_insert(SwLocalMap *map, const SwTrackedScan *tracked);

/* It has been seen from few places so far. */
static inline gboolean sw_local_map_is_young(const SwLocalMap *map,
                                             const SwTrackerParameters *parameters)
{
    return map->surfaces.scans < parameters->young_scans;
}

void sw_scan_factor_clear(SwScanFactor *factor);

/* Adds it to the window, once its public fields are set. */
void sw_scan_factor_attach(SwScanFactor *factor, SwWindow *window);

/* The scan's sweep at the window's state. */
SwSweep sw_scan_factor_sweep(const SwScanFactor *factor, const SwWindow *window);

/* How the scan fits there. It also settles which
 * directions are left to those edges or to the prior on motion, in the solves to come. */
SwFit sw_scan_factor_judge(SwScanFactor *factor, const SwWindow *window, double kernel_scale);

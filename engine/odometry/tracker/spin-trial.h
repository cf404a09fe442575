/* Decides whether points without times are better off with times implied by their azimuth.
 *
 * A scan's order can show that it is one turn of a spinning head, but not whether it has been
 * deskewed already. So pairs of scans are laid on each other, with and without, and the fit
 * decides. */
#pragma once

#include "odometry/method.h"
#include "odometry/tracker/search.h"

#define SW_SPIN_CANDIDATES 3 /* the first is no spin at all */

/* A rigid scan, and the motion during it if it lasted a turn. */
typedef struct {
    SwPreparedScan scan;
    SwSweep sweep;
} SwSpinSample;

/* Zero-filled is ready. */
typedef struct {
    int chosen; /* among the candidates */
    int attempts, pairs, losses[SW_SPIN_CANDIDATES];
    gboolean is_over;
    double scores[SW_SPIN_CANDIDATES];
    gboolean has_sample;
    SwSpinSample samples[2];
    SwSurfaceMap map;
    SwSearch search;
} SwSpinTrial;

/* The spin that the order of the points shows, or one of direction 0. */
SwSpin sw_spin_from_order(const SwCloud *cloud);

/* How long a turn is taken to last, where scans are `interval` apart. */
double sw_spin_period(double interval);

void sw_spin_trial_clear(SwSpinTrial *trial);

/* Offers a rigid scan that was tracked well, as the last of `motion`. */
void sw_spin_trial_offer(SwSpinTrial *trial, const SwPreparedScan *scan, const SwMotion *motion);

/* The spin to use for a scan; of direction 0 until one has proved better than none. */
SwSpin sw_spin_trial_verdict(const SwSpinTrial *trial, const SwPreparedScan *scan);

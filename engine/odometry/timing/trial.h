/* Decides, before mapping, whether times help: the points' own, or those that their azimuth
 * implies.
 *
 * Neither a time field nor the order of the points shows whether a scan has been deskewed already.
 * So pairs of scans are laid on each other under each timing, and the fit decides. */
#pragma once

#include "input/scan.h"
#include "odometry/timing/timing.h"

typedef struct SwTimingTrial SwTimingTrial;

SwTimingTrial *sw_timing_trial_new(const SwSettings *settings);
void sw_timing_trial_free(SwTimingTrial *trial);

/* Takes the scans in order, from the first. FALSE once it needs no more. */
gboolean sw_timing_trial_offer(SwTimingTrial *trial, const SwScan *scan);

/* Without evidence, the points' own times hold and none are implied. */
SwTiming sw_timing_trial_verdict(SwTimingTrial *trial);

/* The whole trial, on the start of a recording whatever time range is chosen. What cannot be read
 * is left for the mapping to report. */
SwTiming sw_timing_find(const char *recording_path, const SwSettings *settings);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwTimingTrial, sw_timing_trial_free)

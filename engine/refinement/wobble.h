/* A tracker that finds several poses in each turn of a spinning sensor hides half of an error in
 * the beams' elevation: it nods the sensor down as the beams point ahead, and up as they point
 * back. No real motion keeps time with the beams like that, so the tracked sweeps themselves show
 * it. */
#pragma once

#include "refinement/pieces.h"

/* From the sweeps of the seconds around a keyframe, within its run. */
SwWobble sw_wobble_measure(const SwRefinementJob *job, const SwRuns *runs, int keyframe);

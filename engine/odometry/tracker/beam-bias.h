/* Learns the errors in the beams' elevations while tracking.
 *
 * Such errors turn flat ground into a shallow bowl around the sensor, and driving through a bowl
 * pitches the path a little at every scan. But each beam passes over ground that the others have
 * seen, so its mean distance from the map shows its own error. */
#pragma once

#include "registration/matches.h"

#define SW_BEAM_BANDS 256

/* Zero-filled knows of no error. */
typedef struct {
    float lift[SW_BEAM_BANDS]; /* radians, for each band of elevation */
} SwBeamBias;

void sw_beam_bias_correct(const SwBeamBias *bias, SwCloud *points);

/* From the matches of corrected points, at their final `sweep`. */
void sw_beam_bias_learn(SwBeamBias *bias, const SwMatches *matches, const SwSweep *sweep,
                        double rate);

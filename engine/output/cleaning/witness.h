/* What one scan saw: in each direction, how far space was surely empty.
 *
 * A witness never changes, so any thread may read it. */
#pragma once

#include "odometry/keyframe.h"

#define SW_WITNESS_BATCH 256

typedef struct SwWitness SwWitness;

/* Points in one frame, and what witnesses have said of each. Unused places must hold numbers. */
typedef struct {
    float x[SW_WITNESS_BATCH], y[SW_WITNESS_BATCH], z[SW_WITNESS_BATCH];
    gint32 seen_through[SW_WITNESS_BATCH], seen[SW_WITNESS_BATCH];
} SwTestimony;

/* From the first scan in a keyframe's cloud, which is the only one stored whole. */
SwWitness *sw_witness_new(const SwKeyframe *keyframe, const SwCloud *cloud);
SwWitness *sw_witness_ref(SwWitness *witness);
void sw_witness_unref(SwWitness *witness);

/* Adds to the counts. `keyframe_from_points` leads to the witness's keyframe. */
void sw_witness_testify(const SwWitness *witness, SwPose keyframe_from_points,
                        SwTestimony *testimony);

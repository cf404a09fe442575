/* What one sensor saw in one scan: in each direction, how far space was surely empty.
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

/* From the first scan in a keyframe's cloud, which is the only one stored whole. Specks hide
 * nothing. */
SwWitness *sw_witness_new(const SwKeyframe *keyframe, const SwCloud *cloud, guint sensor);
void sw_witness_unref(SwWitness *witness);

/* A witness, and the way from the points' frame to its sensor's. */
typedef struct {
    SwWitness *witness; /* a reference, for the caller to drop */
    float translation[3], rotation[9];
} SwStand;

/* `keyframe_from_points` leads to the witness's keyframe. */
SwStand sw_witness_take_stand(SwWitness *witness, SwPose keyframe_from_points);

/* Adds to the counts. */
void sw_witness_testify(const SwStand *stand, SwTestimony *testimony);

/* Submap against submap, coarse to fine, with a verdict. Nothing here assumes which way is up. */
#pragma once

#include "graph/edge.h"

/* The overlap below which there is no loop, and that from which it is no reason for doubt. */
#define SW_LEAST_OVERLAP 0.3
#define SW_SURE_OVERLAP 0.45

/* How the pose of a loop is to be improved. */
typedef enum {
    SW_REGISTER_COARSELY, /* from a guess that is off by up to about a third of the scene size */
    SW_REGISTER_NOT,      /* it is only scored */
} SwRegistration;

/* Registers the cloud around keyframe `to` on that around `from`, each in its keyframe's frame.
 * Lengths follow the scene size and voxel of `scale`.
 *
 * Starts from the loop's pose, and sets its pose, information, overlap, residual, strength and
 * doubt. FALSE if the clouds do not match; a pose that is only scored has its figures even so. */
gboolean sw_register_loop(const SwCloud *from, const SwCloud *to, const SwKeyframe *scale,
                          SwRegistration how, SwEdge *loop);

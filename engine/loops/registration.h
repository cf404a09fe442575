/* Submap against submap, coarse to fine, with a verdict. Nothing here assumes which way is up. */
#pragma once

#include "graph/edge.h"

/* Registers the cloud around keyframe `to` on that around `from`, each in its keyframe's frame.
 * Lengths follow the scene size and voxel of `scale`.
 *
 * Starts from the loop's pose, which may be off by about a third of the scene size, and sets its
 * pose, information, overlap, residual, strength and doubt. FALSE if the clouds do not match. */
gboolean sw_register_loop(const SwCloud *from, const SwCloud *to, const SwKeyframe *scale,
                          SwEdge *loop);

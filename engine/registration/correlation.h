/* Finds where a view may lie on a cloud without a good guess, by trying every heading and shift
 * over the ground: Olson, "Real-Time Correlative Scan Matching", 2009, with the heights kept. */
#pragma once

#include "registration/view.h"

/* Trusts the height and tilt of `guess`, which is cloud_from_view. Turns it by up to 60 degrees and
 * shifts it by up to four fifths of the scene's size. Writes up to `wanted` poses that lie apart,
 * best first, and returns how many. Each is good to a fortieth of that size and two degrees. */
guint sw_correlate(const SwCloud *cloud, const SwView *view, SwPose guess, guint wanted,
                   SwPose *poses);

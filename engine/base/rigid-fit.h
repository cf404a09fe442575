/* The rigid motion that best takes one set of points to another. */
#pragma once

#include "base/pose.h"

/* Returns a_from_b, by least squares over `count` pairs, of which there must be at least one. */
SwPose sw_rigid_fit(const SwVec3 *a, const SwVec3 *b, gsize count);

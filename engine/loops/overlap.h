/* How much of two registered clouds coincides, the ground aside. */
#pragma once

#include "registration/voxel-map.h"

/* For two clouds in one grid, counting the cells within `range` of its origin. From 0 to 1: the
 * share of one side's structure that the other has too, for the side of which it is greater, since
 * one may have seen only a part of what the other saw.
 *
 * Any ground lies on any other, so it must not count; but nothing says which way is up. The planes
 * of each of the commonest directions are therefore left out in turn, and the worst share counts.
 */
double sw_overlap(const SwVoxelMap *first, const SwVoxelMap *second, double range);

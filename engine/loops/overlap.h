/* How much of two registered clouds coincides, the ground aside. */
#pragma once

#include "loops/patches.h"

/* For patches in one grid, counting those within `range` of its origin. From 0 to 1: the share of
 * one side's structure that the other has too, for the side of which it is greater, since one may
 * have seen only a part of what the other saw.
 *
 * Any ground lies on any other, so it must not count; but nothing says which way is up. The planes
 * of each of the commonest directions are therefore left out in turn, and the worst share counts.
 */
double sw_overlap(const SwPatches *first, const SwPatches *second, double range);

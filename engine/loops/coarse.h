/* The first stage of registration: nearest patches, from afar down to a fraction of a cell. */
#pragma once

#include "loops/patches.h"

/* Improves a guess that is up to about `reach` metres off. Returns the share of the source's
 * patches that then lie on the target's. */
double sw_align_coarsely(const SwPatches *target, const SwPatches *source, double reach,
                         SwPose *target_from_source);

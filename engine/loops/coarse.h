/* The first stage of registration: nearest patches, from afar down to a fraction of a cell. */
#pragma once

#include "registration/voxel-map.h"

/* Improves a guess that is up to about `reach` metres off. FALSE if the solve fails. */
gboolean sw_align_coarsely(const SwVoxelMap *target, const SwVoxelMap *source, double reach,
                           SwPose *target_from_source);

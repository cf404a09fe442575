/* The last stage of registration: plane against plane, in cells that both clouds share.
 *
 * Every point counts, with no search for neighbours. As both sides of a pair cover the same piece
 * of surface, its curvature and the direction from which it was seen cancel out. */
#pragma once

#include "base/mat6.h"
#include "registration/voxel-map.h"

typedef struct {
    SwInformation information; /* of the pose */
    double residual, strength; /* as in graph/edge.h */
    double moved;              /* how far the stage moved the source, in metres */
} SwLoopQuality;

/* `source` holds the source cloud in the target's grid, as placed by
 * `grid_from_source`. Improves that pose by up to a fraction of a cell. FALSE if too few planes are
 * shared, or the solve fails. */
gboolean sw_align_finely(const SwVoxelMap *target, const SwVoxelMap *source,
                         SwPose *grid_from_source, SwLoopQuality *quality);

/* The same figures for a pose that stays as it is. With too few shared planes, they are the worst,
 * and the information is that of a guess. */
SwLoopQuality sw_measure_quality(const SwVoxelMap *target, const SwVoxelMap *source,
                                 SwPose grid_from_source);

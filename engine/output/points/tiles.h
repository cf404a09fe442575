/* Cuts a voxel grid into boxes that each hold a similar number of points. */
#pragma once

#include "output/points/point-source.h"

/* A voxel's place in the grid. Whole numbers, kept as doubles so that no map is too large. */
static inline SwVec3 sw_cell_at(SwVec3 point, double inverse_edge)
{
    return sw_vec3(floor(point.x * inverse_edge), floor(point.y * inverse_edge),
                   floor(point.z * inverse_edge));
}

/* Whether the tiles of so large a grid are few enough to be gone through. */
gboolean sw_tiles_can_cover(SwBox cells);

/* Returns an array of SwBox that cover `cells` exactly once, both ends of each included. A tile
 * holds at most `limit` of the samples, unless they share one cell, and is small enough for no two
 * of its cells to share a SwVoxelKey. Reorders `samples`, which are cells too. */
GArray *sw_tiles_plan(SwBox cells, SwVec3 *samples, guint n_samples, guint limit);

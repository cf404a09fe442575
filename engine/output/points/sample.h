/* How many points an export will have, from a few of its pieces. */
#pragma once

#include "output/points/point-source.h"

/* Exact for a small source. With a `voxel` of 0, nothing is thinned. */
gboolean sw_point_source_guess_count(SwPointSource source, double voxel, guint64 *count,
                                     GError **error);

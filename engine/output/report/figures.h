/* The report's pictures, as inline SVG. `path` is an array of SwPathPoint, and is not empty. */
#pragma once

#include "output/points/point-stream.h"

/* The map from above, with its path, loops and control points. Runs the stream. */
gboolean sw_figure_add_top_view(GString *page, const SwMap *map, const GArray *path,
                                SwPointStream *stream, GError **error);

/* The sensor's height against the distance travelled. */
void sw_figure_add_profile(GString *page, const SwMap *map, const GArray *path);

/* A line for each recording, through a place in the picture for each point of the path, and
 * marked where it is weak. */
void sw_figure_add_path(GString *page, const GArray *path, const SwVec3 *places);

static inline SwVec3 sw_path_position(const SwMap *map, const GArray *path, guint index)
{
    return sw_pose_apply(map->world_from_map,
                         g_array_index(path, SwPathPoint, index).map_from_sensor.translation);
}

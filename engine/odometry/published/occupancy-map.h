/* A voxel map that also knows of each voxel how surely it is occupied, and whether more than one
 * beam has drawn it. */
#pragma once

#include "registration/voxel-map.h"

#define SW_SEVERAL_RINGS G_MAXUINT16

/* Zero-filled is empty. A voxel's `beam` is the ring that its points share, or SW_SEVERAL_RINGS. */
typedef struct {
    SwVoxelMap grid;
    int ring_slack;                  /* by how much rings may differ and count as one */
    guint new_voxels, recent_clouds; /* since the last sw_occupancy_map_renew() */
} SwOccupancyMap;

void sw_occupancy_map_clear(SwOccupancyMap *map);

/* If `edge` differs from the last, the voxels are sorted into the new grid by their means. */
void sw_occupancy_map_add(SwOccupancyMap *map, const SwCloud *cloud, double edge);

/* Lowers the occupancy of the voxels that the ray to a point of the last cloud went through. */
void sw_occupancy_map_pass_ray(SwOccupancyMap *map, SwVec3 sensor, SwVec3 point);

/* Whether enough has changed for a k-d tree of the voxels to be worth building again. If so, it
 * also forgets those that none of the last `memory` clouds has touched. */
gboolean sw_occupancy_map_renew(SwOccupancyMap *map, guint memory);

static inline double sw_voxel_occupancy(const SwVoxel *voxel)
{
    return 1 / (1 + expf(-voxel->log_odds));
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwOccupancyMap, sw_occupancy_map_clear)

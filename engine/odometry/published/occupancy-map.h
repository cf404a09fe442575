/* A local map that keeps the normal distribution of the points in each voxel. */
#pragma once

#include "base/cloud.h"
#include "base/moments.h"
#include "base/voxel-table.h"

#define SW_SEVERAL_RINGS G_MAXUINT16

typedef struct {
    SwMoments moments;
    guint seen;     /* the number of the last cloud that had a point here */
    float log_odds; /* of being occupied */
    guint16 ring;   /* that all its points share, or SW_SEVERAL_RINGS */
} SwCell;

/* Zero-filled is empty. */
typedef struct {
    SwVoxelTable table;
    SwCell *cells; /* table.count of them */
    guint capacity;
    double edge;
    int ring_slack;                 /* by how much rings may differ and count as one */
    guint clouds;                   /* added so far */
    guint new_cells, recent_clouds; /* since the last sw_occupancy_map_renew() */
} SwOccupancyMap;

void sw_occupancy_map_clear(SwOccupancyMap *map);

/* Empties it, and keeps its memory. */
void sw_occupancy_map_reset(SwOccupancyMap *map);

/* If `edge` differs from the last, the cells are sorted into the new grid by their means. */
void sw_occupancy_map_add(SwOccupancyMap *map, const SwCloud *cloud, double edge);

/* Lowers the occupancy of the cells that the ray to a point of the last cloud went through. */
void sw_occupancy_map_pass_ray(SwOccupancyMap *map, SwVec3 sensor, SwVec3 point);

/* The cell that holds a point, or NULL. */
const SwCell *sw_occupancy_map_find(const SwOccupancyMap *map, SwVec3 point);

/* Whether enough has changed for a k-d tree of the cells to be worth building again. If so, it also
 * forgets cells that none of the last `memory` clouds has touched. */
gboolean sw_occupancy_map_renew(SwOccupancyMap *map, guint memory);

static inline double sw_cell_occupancy(const SwCell *cell)
{
    return 1 / (1 + expf(-cell->log_odds));
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwOccupancyMap, sw_occupancy_map_clear)

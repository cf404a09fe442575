#include "odometry/published/occupancy-map.h"

/* Log-odds for probabilities of 0.7 at a hit and 0.4 at a miss, kept between 0.12 and 0.97. */
#define HIT 0.85F
#define MISS (-0.4F)
#define LEAST_ODDS (-2.0F)
#define MOST_ODDS 3.5F

#define RENEWAL_GROWTH 0.08
#define RENEWAL_CLOUDS 10

void sw_occupancy_map_clear(SwOccupancyMap *map)
{
    sw_voxel_map_clear(&map->grid);
    *map = (SwOccupancyMap){0};
}

void sw_occupancy_map_add(SwOccupancyMap *map, const SwCloud *cloud, double edge)
{
    SwVoxelMap *grid = &map->grid;
    if (edge != grid->edge)
        sw_voxel_map_regrid(grid, edge);
    guint32 known = grid->table.count;
    g_autofree guint32 *indices = g_new(guint32, cloud->count);
    sw_voxel_map_add(grid, cloud, SW_POSE_IDENTITY, indices);
    map->new_voxels += grid->table.count - known;
    map->recent_clouds++;

    g_autofree guint8 *is_hit = g_malloc0(grid->table.count);
    for (guint i = 0; i < cloud->count; i++) {
        SwVoxel *voxel = &grid->voxels[indices[i]];
        if (indices[i] >= known && !is_hit[indices[i]])
            voxel->beam = cloud->ring[i];
        else if (ABS((int)voxel->beam - cloud->ring[i]) > map->ring_slack)
            voxel->beam = SW_SEVERAL_RINGS;
        if (!is_hit[indices[i]])
            voxel->log_odds = MIN(voxel->log_odds + HIT, MOST_ODDS);
        is_hit[indices[i]] = TRUE;
    }
}

/* A ray that skims the ground crosses many occupied voxels. So its last fifth does not count, nor
 * does a voxel whose points it passes at a distance. */
void sw_occupancy_map_pass_ray(SwOccupancyMap *map, SwVec3 sensor, SwVec3 point)
{
    double edge = map->grid.edge;
    SwVec3 direction = sw_vec3_normalize(sw_vec3_sub(point, sensor));
    int steps = (int)(0.8 * sw_vec3_distance(point, sensor) / edge);
    for (int i = 1; i < steps; i++) {
        SwVoxel *voxel =
            sw_voxel_map_find(&map->grid, sw_vec3_add(sensor, sw_vec3_scale(direction, i * edge)));
        if (!voxel || voxel->seen == (guint16)map->grid.scans)
            continue;
        SwVec3 to_mean = sw_vec3_sub(sw_voxel_mean(voxel, edge), sensor);
        if (sw_vec3_norm(sw_vec3_cross(to_mean, direction)) < edge / 4)
            voxel->log_odds = MAX(voxel->log_odds + MISS, LEAST_ODDS);
    }
}

gboolean sw_occupancy_map_renew(SwOccupancyMap *map, guint memory)
{
    SwVoxelMap *grid = &map->grid;
    if (map->new_voxels <= RENEWAL_GROWTH * grid->table.count &&
        map->recent_clouds < RENEWAL_CLOUDS)
        return FALSE;
    map->new_voxels = map->recent_clouds = 0;

    guint stale = 0;
    for (guint i = 0; i < grid->table.count; i++)
        stale += (guint16)(grid->scans - grid->voxels[i].seen) >= memory;
    if (stale > grid->table.count / 8)
        sw_voxel_map_forget(grid, memory);
    return TRUE;
}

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
    sw_voxel_table_clear(&map->table);
    g_free(map->cells);
    *map = (SwOccupancyMap){0};
}

void sw_occupancy_map_reset(SwOccupancyMap *map)
{
    sw_voxel_table_reset(&map->table);
    map->clouds = map->new_cells = map->recent_clouds = 0;
}

/* Files the cells seen since cloud `oldest` anew. Of several in one voxel, the first stays. */
static void refile(SwOccupancyMap *map, guint oldest)
{
    guint count = map->table.count;
    sw_voxel_table_reset(&map->table);
    for (guint i = 0; i < count; i++) {
        if (map->cells[i].seen < oldest)
            continue;
        guint next = map->table.count;
        SwVoxelKey key = sw_voxel_key_at(sw_moments_mean(&map->cells[i].moments), 1 / map->edge);
        if (sw_voxel_table_insert(&map->table, key) == next)
            map->cells[next] = map->cells[i];
    }
}

static SwCell *claim_cell(SwOccupancyMap *map, SwVec3 point, double inverse_edge)
{
    guint next = map->table.count;
    guint index = sw_voxel_table_insert(&map->table, sw_voxel_key_at(point, inverse_edge));
    if (index == next) {
        if (next == map->capacity) {
            map->capacity = MAX(1024, 2 * map->capacity);
            map->cells = g_renew(SwCell, map->cells, map->capacity);
        }
        map->cells[index] = (SwCell){0};
        map->new_cells++;
    }
    return &map->cells[index];
}

void sw_occupancy_map_add(SwOccupancyMap *map, const SwCloud *cloud, double edge)
{
    if (edge != map->edge) {
        map->edge = edge;
        refile(map, 0);
    }
    map->clouds++;
    map->recent_clouds++;
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 point = sw_cloud_position(cloud, i);
        SwCell *cell = claim_cell(map, point, 1 / edge);
        if (cell->moments.count == 0)
            cell->ring = cloud->ring[i];
        else if (ABS(cell->ring - cloud->ring[i]) > map->ring_slack)
            cell->ring = SW_SEVERAL_RINGS;
        sw_moments_add(&cell->moments, point);
        if (cell->seen != map->clouds)
            cell->log_odds = MIN(cell->log_odds + HIT, MOST_ODDS);
        cell->seen = map->clouds;
    }
}

static SwCell *find_cell(const SwOccupancyMap *map, SwVec3 point)
{
    if (map->table.count == 0)
        return NULL;
    guint index = sw_voxel_table_find(&map->table, sw_voxel_key_at(point, 1 / map->edge));
    return index == SW_VOXEL_NONE ? NULL : &map->cells[index];
}

const SwCell *sw_occupancy_map_find(const SwOccupancyMap *map, SwVec3 point)
{
    return find_cell(map, point);
}

/* A ray that skims the ground crosses many occupied voxels. So its last fifth does not count, nor
 * does a voxel whose points it passes at a distance. */
void sw_occupancy_map_pass_ray(SwOccupancyMap *map, SwVec3 sensor, SwVec3 point)
{
    SwVec3 direction = sw_vec3_normalize(sw_vec3_sub(point, sensor));
    int steps = (int)(0.8 * sw_vec3_distance(point, sensor) / map->edge);
    for (int i = 1; i < steps; i++) {
        SwCell *cell = find_cell(map, sw_vec3_add(sensor, sw_vec3_scale(direction, i * map->edge)));
        if (!cell || cell->seen == map->clouds)
            continue;
        SwVec3 to_mean = sw_vec3_sub(sw_moments_mean(&cell->moments), sensor);
        if (sw_vec3_norm(sw_vec3_cross(to_mean, direction)) < map->edge / 4)
            cell->log_odds = MAX(cell->log_odds + MISS, LEAST_ODDS);
    }
}

gboolean sw_occupancy_map_renew(SwOccupancyMap *map, guint memory)
{
    if (map->new_cells <= RENEWAL_GROWTH * map->table.count && map->recent_clouds < RENEWAL_CLOUDS)
        return FALSE;
    map->new_cells = map->recent_clouds = 0;

    guint oldest = map->clouds - MIN(memory, map->clouds) + 1, stale = 0;
    for (guint i = 0; i < map->table.count; i++)
        stale += map->cells[i].seen < oldest;
    if (stale > map->table.count / 8)
        refile(map, oldest);
    return TRUE;
}

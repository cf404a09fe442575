#include "registration/surfel-map.h"

#define DENSE_SCAN 6000 /* points */

/* In scans. */
#define MEMORY 100
#define FORGETTING_INTERVAL 48

typedef gint32 IntQuad __attribute__((vector_size(16)));

static inline SwQuad round_down(SwQuad value)
{
    IntQuad whole = __builtin_convertvector(value, IntQuad);
    return __builtin_convertvector(whole + (value < __builtin_convertvector(whole, SwQuad)),
                                   SwQuad);
}

SwSweep sw_sweep_from_origin(const SwSweep *sweep, SwVec3 origin)
{
    SwSweep local = *sweep;
    for (int i = 0; i < sweep->n_knots; i++)
        local.knots[i].translation = sw_vec3_sub(sweep->knots[i].translation, origin);
    return local;
}

SwVec3 sw_surfel_map_origin(SwVec3 position)
{
    double edge = sw_map_edge(SW_MAP_LEVELS - 1);
    return sw_vec3(edge * round(position.x / edge), edge * round(position.y / edge),
                   edge * round(position.z / edge));
}

void sw_surfel_map_clear(SwSurfelMap *map)
{
    for (int i = 0; i < SW_MAP_LEVELS; i++)
        sw_voxel_map_clear(&map->levels[i]);
    sw_cloud_clear(&map->placed);
}

void sw_surfel_map_reset(SwSurfelMap *map)
{
    for (int i = 0; i < SW_MAP_LEVELS; i++)
        sw_voxel_table_reset(&map->levels[i].table);
    map->scans = 0;
}

SwGrid sw_surfel_map_grid(const SwSurfelMap *map, SwVec3 origin)
{
    float inverse_edge = 1 / sw_map_edge(map->finest);
    SwVec3 cell = sw_vec3_scale(origin, inverse_edge);
    return (SwGrid){inverse_edge, {(gint32)cell.x, (gint32)cell.y, (gint32)cell.z}, 0, INFINITY};
}

static void insert_batch(SwSurfelMap *map, const SwCloud *cloud, guint first, const SwGrid *grid)
{
    SwVoxelKey keys[SW_MAP_DEPTH][SW_VOXEL_BATCH];
    guint32 indices[SW_MAP_DEPTH][SW_VOXEL_BATCH];
    guint count = MIN(SW_VOXEL_BATCH, cloud->count - first), counts[SW_MAP_DEPTH];
    sw_kernels()->locate(cloud, first, count, grid, keys[0]);

    /* A large voxel soon has points to spare, so in a dense scan each level takes only every second
     * point of the level below. */
    int shifts[SW_MAP_DEPTH] = {0};
    counts[0] = count;
    for (int up = 0; up < SW_MAP_DEPTH; up++) {
        if (up > 0) {
            int halve = cloud->count >> shifts[up - 1] > DENSE_SCAN;
            shifts[up] = shifts[up - 1] + halve;
            counts[up] = (counts[up - 1] + halve) >> halve;
            for (guint i = 0; i < counts[up]; i++)
                keys[up][i] = sw_voxel_key_parent(keys[up - 1][i << halve]);
        }
        for (guint i = 0; i < counts[up]; i++)
            sw_voxel_table_prefetch(&map->levels[map->finest + up].table, keys[up][i]);
    }
    for (int up = 0; up < SW_MAP_DEPTH; up++)
        sw_voxel_map_claim(&map->levels[map->finest + up], keys[up], counts[up], indices[up]);

    for (int up = 0; up < SW_MAP_DEPTH; up++) {
        SwQuad points[SW_VOXEL_BATCH];
        float edge = sw_map_edge(map->finest + up);
        for (guint i = 0; i < counts[up]; i++) {
            guint at = first + (i << shifts[up]);
            SwQuad point = {cloud->x[at], cloud->y[at], cloud->z[at], 0};
            points[i] = point - round_down(point * (1 / edge)) * edge;
        }
        sw_voxel_map_accumulate(&map->levels[map->finest + up], indices[up], points, counts[up]);
    }
}

void sw_surfel_map_insert(SwSurfelMap *map, const SwCloud *points, const SwSweep *map_from_sensor,
                          double spacing)
{
    int finest = (int)lround(log2(2 * spacing / sw_map_edge(0)));
    map->finest = CLAMP(finest, 0, SW_MAP_LEVELS - SW_MAP_DEPTH);
    map->scans++;
    for (int i = 0; i < SW_MAP_LEVELS; i++) {
        map->levels[i].edge = sw_map_edge(i);
        map->levels[i].scans = map->scans;
        if (map->scans % FORGETTING_INTERVAL == 0)
            sw_voxel_map_forget(&map->levels[i], MEMORY);
    }

    SwVec3 origin = sw_surfel_map_origin(map_from_sensor->knots[0].translation);
    SwSweep local = sw_sweep_from_origin(map_from_sensor, origin);
    sw_sweep_deskew_into(&local, points, &map->placed);
    SwGrid grid = sw_surfel_map_grid(map, origin);
    for (guint first = 0; first < points->count; first += SW_VOXEL_BATCH)
        insert_batch(map, &map->placed, first, &grid);
}

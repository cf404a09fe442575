#include "odometry/tracker/surface-map.h"

#include "odometry/kernels/kernels.h"
#include "odometry/tune.h"

#define BATCH 256
#define MIN_POINTS T(MINP, 5)
#define MAX_POINTS 20000
#define MEMORY_SCANS T(MEM, 100)
#define SWEEP_INTERVAL 32

struct SwVoxelSums {
    float x, y, z, xx, xy, xz, yy, yz, zz; /* about the voxel's lowest corner */
    guint16 count;
    guint16 limit; /* no points are taken beyond it */
    guint16 refit; /* the count at which the surfel is out of date */
    guint8 scans;
    guint32 seen;   /* the last scan that reached it */
    guint32 parent; /* in the next level, or SW_VOXEL_NONE if not looked up yet */
    SwVoxelKey key;
};

SwVec3 sw_surface_map_origin(SwVec3 position)
{
    double edge = sw_map_edge(SW_MAP_LEVELS - 1);
    return sw_vec3(edge * round(position.x / edge), edge * round(position.y / edge),
                   edge * round(position.z / edge));
}

void sw_surface_map_clear(SwSurfaceMap *map)
{
    for (int i = 0; i < SW_MAP_LEVELS; i++) {
        sw_voxel_table_clear(&map->levels[i].table);
        g_free(map->levels[i].sums);
        g_free(map->levels[i].surfels);
    }
    *map = (SwSurfaceMap){0};
}

void sw_surface_map_reset(SwSurfaceMap *map)
{
    for (int i = 0; i < SW_MAP_LEVELS; i++)
        sw_voxel_table_reset(&map->levels[i].table);
    map->scans = 0;
}

static guint32 obtain(SwMapLevel *level, SwVoxelKey key)
{
    guint32 known = level->table.count, index = sw_voxel_table_insert(&level->table, key);
    if (index < known)
        return index;
    if (index == level->capacity) {
        level->capacity = 2 * level->capacity + 1024;
        level->sums = g_renew(SwVoxelSums, level->sums, level->capacity);
        level->surfels = g_renew(SwSurfel, level->surfels, level->capacity);
    }
    level->sums[index] = (SwVoxelSums){
        .limit = MAX_POINTS, .refit = MIN_POINTS, .parent = SW_VOXEL_NONE, .key = key};
    return index;
}

static void forget_old(SwSurfaceMap *map)
{
    for (SwMapLevel *level = map->levels; level < map->levels + SW_MAP_LEVELS; level++) {
        guint32 count = level->table.count;
        sw_voxel_table_reset(&level->table);
        for (guint32 i = 0; i < count; i++) {
            if (map->scans - level->sums[i].seen > MEMORY_SCANS)
                continue;
            guint32 index = sw_voxel_table_insert(&level->table, level->sums[i].key);
            level->sums[index] = level->sums[i];
            level->sums[index].parent = SW_VOXEL_NONE;
            if (level->sums[i].refit > MIN_POINTS)
                level->surfels[index] = level->surfels[i];
        }
    }
}

static inline void add_point(SwVoxelSums *sums, guint32 scan, float x, float y, float z)
{
    sums->scans += sums->seen != scan && sums->scans < G_MAXUINT8;
    sums->seen = scan;
    if (sums->count >= sums->limit)
        return;
    sums->count++;
    sums->x += x;
    sums->y += y;
    sums->z += z;
    sums->xx += x * x;
    sums->xy += x * y;
    sums->xz += x * z;
    sums->yy += y * y;
    sums->yz += y * z;
    sums->zz += z * z;
}

static void insert_batch(SwSurfaceMap *map, const SwCloud *points, guint first, SwVec3 origin)
{
    gint32 x[BATCH], y[BATCH], z[BATCH];
    float unused[BATCH], finest_edge = sw_map_edge(map->finest);
    guint count = MIN(BATCH, points->count - first);
    sw_kernels()->locate(points, first, count, 1 / finest_edge, x, y, z, unused);
    gint32 ox = (gint32)(origin.x / finest_edge), oy = (gint32)(origin.y / finest_edge);
    gint32 oz = (gint32)(origin.z / finest_edge);

    for (guint k = 0, i = first; k < count; k++, i++) {
        guint32 root = SW_VOXEL_NONE, *link = &root;
        for (int up = 0; up < SW_MAP_DEPTH; up++) {
            SwMapLevel *level = &map->levels[map->finest + up];
            if (*link == SW_VOXEL_NONE)
                *link = obtain(
                    level, sw_voxel_key((x[k] + ox) >> up, (y[k] + oy) >> up, (z[k] + oz) >> up));
            SwVoxelSums *sums = &level->sums[*link];
            float edge = sw_map_edge(map->finest + up);
            add_point(sums, map->scans, points->x[i] - (float)(x[k] >> up) * edge,
                      points->y[i] - (float)(y[k] >> up) * edge,
                      points->z[i] - (float)(z[k] >> up) * edge);
            link = &sums->parent;
        }
    }
}

void sw_surface_map_insert(SwSurfaceMap *map, const SwCloud *points, SwVec3 origin, double spacing)
{
    int finest = (int)lround(log2(2 * spacing / sw_map_edge(0)));
    map->finest = CLAMP(finest, 0, SW_MAP_LEVELS - SW_MAP_DEPTH);
    if (++map->scans % SWEEP_INTERVAL == 0)
        forget_old(map);
    for (guint first = 0; first < points->count; first += BATCH)
        insert_batch(map, points, first, origin);
}

static SwSurfelShape classify(const double variance[3], double edge)
{
    double wide = pow(T(WIDE, 0.15) * edge, 2);
    if (variance[1] > wide && variance[0] < T(FLAT, 0.05) * variance[1] + pow(T(FLATN, 0.01), 2))
        return SW_SURFEL_PLANE;
    if (variance[2] > wide && variance[1] < T(THIN, 0.15) * variance[2])
        return SW_SURFEL_LINE;
    return SW_SURFEL_BLOB;
}

static void fit(SwVoxelSums *sums, SwSurfel *surfel, double edge)
{
    double share = 1.0 / sums->count;
    double x = sums->x * share, y = sums->y * share, z = sums->z * share;
    double xy = sums->xy * share - x * y, xz = sums->xz * share - x * z;
    double yz = sums->yz * share - y * z;
    SwEigen3 eigen = sw_mat3_eigen((SwMat3){{{sums->xx * share - x * x, xy, xz},
                                             {xy, sums->yy * share - y * y, yz},
                                             {xz, yz, sums->zz * share - z * z}}});
    *surfel = (SwSurfel){.mean = {x, y, z},
                         .shape = classify(eigen.values, edge),
                         .scans = sums->scans,
                         .count = sums->count};
    for (int i = 0; i < 3; i++) {
        surfel->axes[i][0] = (float)eigen.vectors[i].x;
        surfel->axes[i][1] = (float)eigen.vectors[i].y;
        surfel->axes[i][2] = (float)eigen.vectors[i].z;
        surfel->variance[i] = (float)MAX(eigen.values[i], 0);
    }

    /* A plane that is well known stays as it is: the older the map, the less it has drifted. */
    sums->refit = sums->count + sums->count / 5 + 1;
    sums->limit = surfel->shape == SW_SURFEL_PLANE ? (guint16)(T(CAP, 200) * edge) : MAX_POINTS;
}

const SwSurfel *sw_surface_map_find(SwSurfaceMap *map, int level, gint32 x, gint32 y, gint32 z)
{
    SwMapLevel *voxels = &map->levels[level];
    guint32 index = sw_voxel_table_find(&voxels->table, sw_voxel_key(x, y, z));
    if (index == SW_VOXEL_NONE || voxels->sums[index].count < MIN_POINTS)
        return NULL;
    if (voxels->sums[index].count >= voxels->sums[index].refit)
        fit(&voxels->sums[index], &voxels->surfels[index], sw_map_edge(level));
    return &voxels->surfels[index];
}

#include "registration/surfel-map.h"

#define CACHE_LINE 64
#define MIN_POINTS 5
#define MAX_POINTS 20000
#define PLANE_POINTS_PER_METRE 200
#define DENSE_SCAN 6000 /* points */
#define MEMORY_SCANS 100
#define SWEEP_INTERVAL 48 /* scans between two rounds of forgetting */

typedef float Quad __attribute__((vector_size(16)));
typedef gint32 IntQuad __attribute__((vector_size(16)));

struct SwVoxelSums {
    Quad first;    /* x, y, z and the count, about the voxel's lowest corner */
    Quad squares;  /* xx, yy, zz */
    Quad products; /* xy, yz, zx */
    SwVoxelKey key;
    guint16 limit; /* no points are taken beyond it */
    guint16 refit; /* the count at which the surfel is out of date */
    guint16 seen;  /* the last scan that reached it, modulo 2^16 */
    guint16 scans;
};

static inline Quad round_down(Quad value)
{
    IntQuad whole = __builtin_convertvector(value, IntQuad);
    return __builtin_convertvector(whole + (value < __builtin_convertvector(whole, Quad)), Quad);
}

G_STATIC_ASSERT(sizeof(SwVoxelSums) == CACHE_LINE && sizeof(SwSurfel) == CACHE_LINE);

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
    for (int i = 0; i < SW_MAP_LEVELS; i++) {
        sw_voxel_table_clear(&map->levels[i].table);
        g_aligned_free(map->levels[i].sums);
        g_aligned_free(map->levels[i].surfels);
        g_free(map->levels[i].shapes);
    }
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

static gpointer grow_lines(gpointer lines, guint used, guint capacity)
{
    gpointer grown = g_aligned_alloc(capacity, CACHE_LINE, CACHE_LINE);
    if (used > 0)
        memcpy(grown, lines, (gsize)used * CACHE_LINE);
    g_aligned_free(lines);
    return grown;
}

static void reserve_batch(SwMapLevel *level)
{
    if (level->table.count + SW_MAP_BATCH <= level->capacity)
        return;
    level->capacity = 2 * level->capacity + 8 * SW_MAP_BATCH;
    level->sums = grow_lines(level->sums, level->table.count, level->capacity);
    level->surfels = grow_lines(level->surfels, level->table.count, level->capacity);
    level->shapes = g_realloc(level->shapes, level->capacity);
}

static void forget_old(SwMapLevel *level, guint16 now)
{
    guint32 kept = 0;
    for (guint32 i = 0; i < level->table.count; i++) {
        if ((guint16)(now - level->sums[i].seen) > MEMORY_SCANS)
            continue;
        level->sums[kept] = level->sums[i];
        if (level->shapes[i] != SW_SURFEL_NONE && level->shapes[i] != SW_SURFEL_STALE)
            level->surfels[kept] = level->surfels[i];
        level->shapes[kept++] = level->shapes[i];
    }
    if (kept == level->table.count)
        return;
    sw_voxel_table_reset(&level->table);
    for (guint32 i = 0; i < kept; i++) {
        sw_voxel_table_prefetch(&level->table, level->sums[MIN(i + 16, kept - 1)].key);
        sw_voxel_table_insert(&level->table, level->sums[i].key);
    }
}

/* Numbers the voxels, adding those that are new. */
static void obtain(SwMapLevel *level, const SwVoxelKey *keys, guint count, guint32 *indices)
{
    reserve_batch(level);
    guint32 known = level->table.count;
    for (guint i = 0; i < count; i++) {
        indices[i] = sw_voxel_table_insert(&level->table, keys[i]);
        __builtin_prefetch(&level->sums[indices[i]], 1);
        if (indices[i] == known) {
            level->sums[known] =
                (SwVoxelSums){.key = keys[i], .limit = MAX_POINTS, .refit = MIN_POINTS};
            level->shapes[known++] = SW_SURFEL_NONE;
        }
    }
}

/* `points` are counted from their voxels' corners, with 1 in the last place. */
static void add_points(SwMapLevel *level, const guint32 *indices, const Quad *points, guint count,
                       guint16 now)
{
    for (guint i = 0; i < count; i++) {
        SwVoxelSums *sums = &level->sums[indices[i]];
        sums->scans += (sums->seen != now) & (sums->scans < G_MAXUINT8);
        sums->seen = now;
        int before = (int)sums->first[3];
        Quad point = points[i] * (float)(before < sums->limit);
        sums->first += point;
        sums->squares += point * point;
        sums->products += point * __builtin_shufflevector(point, point, 1, 2, 0, 3);
        if (before + 1 == sums->refit && before < sums->limit)
            level->shapes[indices[i]] = SW_SURFEL_STALE;
    }
}

static void insert_batch(SwSurfelMap *map, const SwCloud *cloud, guint first, const SwGrid *grid)
{
    SwVoxelKey keys[SW_MAP_DEPTH][SW_MAP_BATCH];
    guint32 indices[SW_MAP_DEPTH][SW_MAP_BATCH];
    guint count = MIN(SW_MAP_BATCH, cloud->count - first), counts[SW_MAP_DEPTH];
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
        obtain(&map->levels[map->finest + up], keys[up], counts[up], indices[up]);

    for (int up = 0; up < SW_MAP_DEPTH; up++) {
        Quad points[SW_MAP_BATCH];
        float edge = sw_map_edge(map->finest + up);
        for (guint i = 0; i < counts[up]; i++) {
            guint at = first + (i << shifts[up]);
            Quad point = {cloud->x[at], cloud->y[at], cloud->z[at], 0};
            points[i] = point - round_down(point * (1 / edge)) * edge + (Quad){0, 0, 0, 1};
        }
        add_points(&map->levels[map->finest + up], indices[up], points, counts[up],
                   (guint16)map->scans);
    }
}

void sw_surfel_map_insert(SwSurfelMap *map, const SwCloud *points, const SwSweep *map_from_sensor,
                          double spacing)
{
    int finest = (int)lround(log2(2 * spacing / sw_map_edge(0)));
    map->finest = CLAMP(finest, 0, SW_MAP_LEVELS - SW_MAP_DEPTH);
    map->scans++;
    for (int i = 0; i < SW_MAP_LEVELS && map->scans % SWEEP_INTERVAL == 0; i++)
        forget_old(&map->levels[i], (guint16)map->scans);

    SwVec3 origin = sw_surfel_map_origin(map_from_sensor->knots[0].translation);
    SwSweep local = sw_sweep_from_origin(map_from_sensor, origin);
    sw_sweep_deskew_into(&local, points, &map->placed);
    SwGrid grid = sw_surfel_map_grid(map, origin);
    for (guint first = 0; first < points->count; first += SW_MAP_BATCH)
        insert_batch(map, &map->placed, first, &grid);
}

static SwSurfelShape classify(const double variance[3], double edge)
{
    double wide = pow(0.15 * edge, 2);
    if (variance[1] > wide && variance[0] < 0.1 * variance[1] + pow(0.01, 2))
        return SW_SURFEL_PLANE;
    if (variance[2] > wide && variance[1] < 0.15 * variance[2])
        return SW_SURFEL_LINE;
    return SW_SURFEL_BLOB;
}

static void fit(SwVoxelSums *sums, SwSurfel *surfel, double edge)
{
    guint16 count = (guint16)sums->first[3];
    Quad mean = sums->first / (float)count;
    Quad squares = sums->squares / (float)count - mean * mean;
    Quad products =
        sums->products / (float)count - mean * __builtin_shufflevector(mean, mean, 1, 2, 0, 3);
    SwEigen3 eigen = sw_mat3_eigen((SwMat3){{{squares[0], products[0], products[2]},
                                             {products[0], squares[1], products[1]},
                                             {products[2], products[1], squares[2]}}});
    *surfel = (SwSurfel){.mean = {mean[0], mean[1], mean[2]},
                         .shape = classify(eigen.values, edge),
                         .scans = sums->scans,
                         .count = count};
    for (int i = 0; i < 3; i++) {
        surfel->axes[i][0] = (float)eigen.vectors[i].x;
        surfel->axes[i][1] = (float)eigen.vectors[i].y;
        surfel->axes[i][2] = (float)eigen.vectors[i].z;
        surfel->variance[i] = (float)MAX(eigen.values[i], 0);
    }

    /* A plane that is well known stays as it is: the older the map, the less it has drifted. */
    sums->refit = count + count / 4 + 1;
    sums->limit =
        surfel->shape == SW_SURFEL_PLANE ? (guint16)(PLANE_POINTS_PER_METRE * edge) : MAX_POINTS;
}

void sw_surfel_map_find(SwSurfelMap *map, int level, const SwVoxelKey *keys, guint count,
                        const SwSurfel **surfels)
{
    SwMapLevel *voxels = &map->levels[level];
    guint32 stale[SW_MAP_BATCH], n_stale = 0;
    for (guint i = 0; i < count; i++)
        sw_voxel_table_prefetch(&voxels->table, keys[i]);
    for (guint i = 0; i < count; i++) {
        guint32 index = sw_voxel_table_find(&voxels->table, keys[i]);
        surfels[i] = NULL;
        if (index == SW_VOXEL_NONE || voxels->shapes[index] == SW_SURFEL_NONE)
            continue;
        surfels[i] = &voxels->surfels[index];
        __builtin_prefetch(surfels[i]);
        if (voxels->shapes[index] == SW_SURFEL_STALE) {
            __builtin_prefetch(&voxels->sums[index]);
            stale[n_stale++] = index;
        }
    }
    for (guint i = 0; i < n_stale; i++) {
        if (voxels->shapes[stale[i]] != SW_SURFEL_STALE)
            continue;
        fit(&voxels->sums[stale[i]], &voxels->surfels[stale[i]], sw_map_edge(level));
        voxels->shapes[stale[i]] = voxels->surfels[stale[i]].shape;
    }
}

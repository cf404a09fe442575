#include "registration/voxel-map.h"

#include <string.h>

#define CACHE_LINE 64
#define MIN_POINTS 5
#define MAX_POINTS 20000
#define PLANE_POINTS_PER_METRE 200

enum {
    TOO_FEW,
    STALE,
    FITTED
};

G_STATIC_ASSERT(sizeof(SwVoxel) == CACHE_LINE && sizeof(SwSurfel) == CACHE_LINE);

void sw_voxel_map_clear(SwVoxelMap *map)
{
    sw_voxel_table_clear(&map->table);
    g_aligned_free(map->voxels);
    g_aligned_free(map->surfels);
    g_free(map->fitted);
    *map = (SwVoxelMap){0};
}

void sw_voxel_map_reset(SwVoxelMap *map, double edge)
{
    sw_voxel_table_reset(&map->table);
    map->edge = edge;
    map->scans = 0;
}

static gpointer grow_lines(gpointer lines, guint used, guint capacity)
{
    gpointer grown = g_aligned_alloc(capacity, CACHE_LINE, CACHE_LINE);
    if (lines)
        memcpy(grown, lines, (gsize)used * CACHE_LINE);
    g_aligned_free(lines);
    return grown;
}

/* A map that is never asked for surfels has no memory for them. */
static void reserve_batch(SwVoxelMap *map)
{
    if (map->table.count + SW_VOXEL_BATCH <= map->capacity)
        return;
    map->capacity = 2 * map->capacity + 8 * SW_VOXEL_BATCH;
    map->voxels = grow_lines(map->voxels, map->table.count, map->capacity);
    map->fitted = g_realloc(map->fitted, map->capacity);
    if (map->surfels)
        map->surfels = grow_lines(map->surfels, map->table.count, map->capacity);
}

void sw_voxel_map_claim(SwVoxelMap *map, const SwVoxelKey *keys, guint count, guint32 *indices)
{
    reserve_batch(map);
    guint32 known = map->table.count;
    for (guint i = 0; i < count; i++) {
        indices[i] = sw_voxel_table_insert(&map->table, keys[i]);
        __builtin_prefetch(&map->voxels[indices[i]], 1);
        if (indices[i] == known) {
            map->voxels[known] = (SwVoxel){.key = keys[i],
                                           .limit = MAX_POINTS,
                                           .refit = MIN_POINTS,
                                           .seen = (guint16)(map->scans - 1)};
            map->fitted[known++] = TOO_FEW;
        }
    }
}

static inline SwQuad next_axes(SwQuad value)
{
    return __builtin_shufflevector(value, value, 1, 2, 0, 3);
}

void sw_voxel_map_accumulate(SwVoxelMap *map, const guint32 *indices, const SwQuad *offsets,
                             guint count)
{
    guint16 now = (guint16)map->scans;
    for (guint i = 0; i < count; i++) {
        SwVoxel *voxel = &map->voxels[indices[i]];
        voxel->scans += (voxel->seen != now) & (voxel->scans < G_MAXUINT8);
        voxel->seen = now;
        int before = (int)voxel->first[3];
        float taken = (float)(before < voxel->limit);
        SwQuad point = offsets[i] * taken;
        voxel->first += point + (SwQuad){0, 0, 0, taken};
        voxel->squares += point * point;
        voxel->products += point * next_axes(point);
        if (before + 1 == voxel->refit && before < voxel->limit)
            map->fitted[indices[i]] = STALE;
    }
}

static SwVec3 corner_of(SwVoxelKey key, double edge)
{
    /* The shifts spread the sign of each 21 bits. */
    return sw_vec3(edge * (double)((gint64)(key << 43) >> 43),
                   edge * (double)((gint64)(key << 22) >> 43),
                   edge * (double)((gint64)(key << 1) >> 43));
}

static SwQuad to_quad(SwVec3 vector)
{
    return (SwQuad){(float)vector.x, (float)vector.y, (float)vector.z, 0};
}

void sw_voxel_map_add(SwVoxelMap *map, const SwCloud *cloud, SwPose map_from_cloud,
                      guint32 *indices)
{
    SwMat3 rotation = sw_quat_to_mat3(map_from_cloud.rotation);
    double edge = map->edge, inverse_edge = 1 / edge;
    map->scans++;
    for (guint first = 0; first < cloud->count; first += SW_VOXEL_BATCH) {
        SwVoxelKey keys[SW_VOXEL_BATCH];
        SwQuad offsets[SW_VOXEL_BATCH];
        guint32 own[SW_VOXEL_BATCH], *claimed = indices ? indices + first : own;
        guint count = MIN(SW_VOXEL_BATCH, cloud->count - first);
        for (guint i = 0; i < count; i++) {
            SwVec3 point = sw_vec3_add(sw_mat3_apply(rotation, sw_cloud_position(cloud, first + i)),
                                       map_from_cloud.translation);
            gint32 x = sw_voxel_floor(point.x * inverse_edge);
            gint32 y = sw_voxel_floor(point.y * inverse_edge);
            gint32 z = sw_voxel_floor(point.z * inverse_edge);
            keys[i] = sw_voxel_key(x, y, z);
            offsets[i] = to_quad(sw_vec3_sub(point, sw_vec3(x * edge, y * edge, z * edge)));
            sw_voxel_table_prefetch(&map->table, keys[i]);
        }
        sw_voxel_map_claim(map, keys, count, claimed);
        sw_voxel_map_accumulate(map, claimed, offsets, count);
    }
}

void sw_voxel_map_forget(SwVoxelMap *map, guint memory)
{
    guint32 kept = 0;
    for (guint32 i = 0; i < map->table.count; i++) {
        if ((guint16)(map->scans - map->voxels[i].seen) >= memory)
            continue;
        map->voxels[kept] = map->voxels[i];
        if (map->fitted[i] == FITTED)
            map->surfels[kept] = map->surfels[i];
        map->fitted[kept++] = map->fitted[i];
    }
    if (kept == map->table.count)
        return;
    sw_voxel_table_reset(&map->table);
    for (guint32 i = 0; i < kept; i++) {
        sw_voxel_table_prefetch(&map->table, map->voxels[MIN(i + 16, kept - 1)].key);
        sw_voxel_table_insert(&map->table, map->voxels[i].key);
    }
}

void sw_voxel_map_regrid(SwVoxelMap *map, double edge)
{
    guint32 count = map->table.count, kept = 0;
    sw_voxel_table_reset(&map->table);
    for (guint32 i = 0; i < count; i++) {
        SwVoxel voxel = map->voxels[i];
        SwVoxelKey key = sw_voxel_key_at(sw_voxel_mean(&voxel, map->edge), 1 / edge);
        if (sw_voxel_table_insert(&map->table, key) != kept)
            continue;
        SwQuad shift = to_quad(sw_vec3_sub(corner_of(voxel.key, map->edge), corner_of(key, edge)));
        SwQuad before = voxel.first * (SwQuad){1, 1, 1, 0}, after = before + voxel.first[3] * shift;
        voxel.squares += shift * (before + after);
        voxel.products += shift * next_axes(before) + after * next_axes(shift);
        voxel.first += after - before;
        voxel.key = key;
        map->voxels[kept] = voxel;
        map->fitted[kept] = map->fitted[i] == TOO_FEW ? TOO_FEW : STALE;
        kept++;
    }
    map->edge = edge;
}

SwVec3 sw_voxel_mean(const SwVoxel *voxel, double edge)
{
    SwQuad mean = voxel->first / voxel->first[3];
    return sw_vec3_add(corner_of(voxel->key, edge), sw_vec3(mean[0], mean[1], mean[2]));
}

SwMat3 sw_voxel_covariance(const SwVoxel *voxel)
{
    float count = voxel->first[3];
    SwQuad mean = voxel->first / count, squares = voxel->squares / count - mean * mean;
    SwQuad products = voxel->products / count - mean * next_axes(mean);
    return (SwMat3){{{squares[0], products[0], products[2]},
                     {products[0], squares[1], products[1]},
                     {products[2], products[1], squares[2]}}};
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

static void fit(SwVoxel *voxel, SwSurfel *surfel, double edge)
{
    guint16 count = (guint16)sw_voxel_count(voxel);
    SwQuad mean = voxel->first / voxel->first[3];
    SwEigen3 eigen = sw_mat3_eigen(sw_voxel_covariance(voxel));
    *surfel = (SwSurfel){.mean = {mean[0], mean[1], mean[2]},
                         .shape = classify(eigen.values, edge),
                         .scans = voxel->scans};
    for (int i = 0; i < 3; i++) {
        surfel->axes[i][0] = (float)eigen.vectors[i].x;
        surfel->axes[i][1] = (float)eigen.vectors[i].y;
        surfel->axes[i][2] = (float)eigen.vectors[i].z;
        surfel->variance[i] = (float)MAX(eigen.values[i], 0);
    }
    voxel->refit = count + count / 4 + 1;
    voxel->limit =
        surfel->shape == SW_SURFEL_PLANE ? (guint16)(PLANE_POINTS_PER_METRE * edge) : MAX_POINTS;
}

void sw_voxel_map_find_surfels(SwVoxelMap *map, const SwVoxelKey *keys, guint count,
                               const SwSurfel **surfels)
{
    if (!map->surfels)
        map->surfels = grow_lines(NULL, 0, map->capacity);
    guint32 stale[SW_VOXEL_BATCH], n_stale = 0;
    for (guint i = 0; i < count; i++)
        sw_voxel_table_prefetch(&map->table, keys[i]);
    for (guint i = 0; i < count; i++) {
        guint32 index = sw_voxel_table_find(&map->table, keys[i]);
        surfels[i] = NULL;
        if (index == SW_VOXEL_NONE || map->fitted[index] == TOO_FEW)
            continue;
        surfels[i] = &map->surfels[index];
        __builtin_prefetch(surfels[i]);
        if (map->fitted[index] == STALE) {
            __builtin_prefetch(&map->voxels[index]);
            stale[n_stale++] = index;
        }
    }
    for (guint i = 0; i < n_stale; i++) {
        if (map->fitted[stale[i]] == STALE)
            fit(&map->voxels[stale[i]], &map->surfels[stale[i]], map->edge);
        map->fitted[stale[i]] = FITTED;
    }
}

#include "output/points/bundle.h"

#define OFFSET_STEPS 65536
#define LOOK_AHEAD 4 /* bundles */
#define CACHE_LINE 64

typedef struct SwGrainSum {
    SwVoxelKey key;
    double time, intensity;
    guint64 weight, offset[3];
} Sum;

void sw_mill_clear(SwMill *mill)
{
    sw_voxel_table_clear(&mill->table);
    g_free(mill->sums);
    g_free(mill->grains);
}

static void reserve(SwMill *mill, guint count)
{
    if (count <= mill->capacity)
        return;
    mill->capacity = count + count / 2;
    mill->sums = g_renew(Sum, mill->sums, mill->capacity);
    mill->grains = g_renew(SwGrain, mill->grains, mill->capacity);
}

/* Blocks of 8 x 8 x 8 voxels stay together, which keeps neighbours close in the file. */
static inline guint bucket_of(SwVoxelKey key)
{
    return sw_voxel_hash(key & ~sw_voxel_key(7, 7, 7)) % SW_BUCKETS;
}

static inline gboolean to_grain(const SwMapPoint *point, const SwBox *cells, double inverse_edge,
                                SwGrain *grain)
{
    SwVec3 at = sw_vec3_scale(point->position, inverse_edge);
    if (!(at.x >= cells->low.x && at.y >= cells->low.y && at.z >= cells->low.z &&
          at.x < cells->high.x + 1 && at.y < cells->high.y + 1 && at.z < cells->high.z + 1))
        return FALSE;
    at = sw_vec3_scale(sw_vec3_sub(at, cells->low), OFFSET_STEPS);
    gint64 x = (gint64)at.x, y = (gint64)at.y, z = (gint64)at.z;
    *grain = (SwGrain){sw_voxel_key((gint32)(x >> 16), (gint32)(y >> 16), (gint32)(z >> 16)),
                       point->time,
                       point->intensity,
                       1,
                       {(guint16)x, (guint16)y, (guint16)z}};
    return TRUE;
}

/* A counting sort, which keeps the order of time within each bucket. */
static SwBundle *sort_grains(const SwGrain *grains, guint count)
{
    guint32 next[SW_BUCKETS] = {0};
    for (guint i = 0; i < count; i++)
        next[bucket_of(grains[i].key)]++;
    SwBundle *bundle = g_malloc(sizeof(SwBundle) + count * sizeof(SwGrain));
    bundle->starts[0] = 0;
    for (guint i = 0; i < SW_BUCKETS; i++) {
        bundle->starts[i + 1] = bundle->starts[i] + next[i];
        next[i] = bundle->starts[i];
    }
    for (guint i = 0; i < count; i++)
        bundle->grains[next[bucket_of(grains[i].key)]++] = grains[i];
    return bundle;
}

SwBundle *sw_bundle_new(SwMill *mill, const SwGridTile *tile, const GArray *points)
{
    reserve(mill, points->len);
    double inverse_edge = 1 / tile->edge;
    guint count = 0;
    for (guint i = 0; i < points->len; i++)
        count += to_grain(&g_array_index(points, SwMapPoint, i), &tile->cells, inverse_edge,
                          &mill->grains[count]);
    return sort_grains(mill->grains, count);
}

static void prefetch_bucket(const SwBundle *bundle, guint bucket)
{
    const char *start = (const char *)&bundle->grains[bundle->starts[bucket]];
    for (int line = 0; line < 8; line++)
        __builtin_prefetch(start + line * CACHE_LINE);
}

/* Leaves the sums in the mill, and returns how many they are. */
static guint sum_bucket(SwMill *mill, const GPtrArray *bundles, guint bucket)
{
    sw_voxel_table_reset(&mill->table);
    for (guint i = 0; i < bundles->len; i++) {
        const SwBundle *bundle = bundles->pdata[i];
        if (i + LOOK_AHEAD < bundles->len)
            prefetch_bucket(bundles->pdata[i + LOOK_AHEAD], bucket);
        guint first = bundle->starts[bucket], end = bundle->starts[bucket + 1];
        reserve(mill, mill->table.count + end - first);
        for (guint k = first; k < end; k++)
            sw_voxel_table_prefetch(&mill->table, bundle->grains[k].key);
        for (const SwGrain *grain = bundle->grains + first; grain < bundle->grains + end; grain++) {
            guint known = mill->table.count;
            guint at = sw_voxel_table_insert(&mill->table, grain->key);
            Sum *sum = &mill->sums[at];
            if (at == known)
                *sum = (Sum){grain->key, grain->time};
            sum->weight += grain->weight;
            sum->intensity += (double)grain->intensity * grain->weight;
            for (int axis = 0; axis < 3; axis++)
                sum->offset[axis] += (guint64)grain->offset[axis] * grain->weight;
        }
    }
    return mill->table.count;
}

void sw_bundles_average(SwMill *mill, const SwGridTile *tile, const GPtrArray *bundles,
                        guint bucket, GArray *points)
{
    guint count = sum_bucket(mill, bundles, bucket), first = points->len;
    g_array_set_size(points, first + count);
    for (guint i = 0; i < count; i++) {
        const Sum *sum = &mill->sums[i];
        double share = 1 / (double)(gint64)sum->weight, at[3];
        for (int axis = 0; axis < 3; axis++)
            at[axis] = (gint32)(sum->key >> 21 * axis & 0x1FFFFF) +
                       ((double)(gint64)sum->offset[axis] * share + 0.5) / OFFSET_STEPS;
        SwVec3 cell = sw_vec3_add(tile->cells.low, sw_vec3(at[0], at[1], at[2]));
        g_array_index(points, SwMapPoint, first + i) = (SwMapPoint){
            sw_vec3_scale(cell, tile->edge), sum->time, (float)(sum->intensity * share)};
    }
}

SwBundle *sw_bundles_merge(SwMill *mill, const GPtrArray *bundles)
{
    g_autoptr(GArray) grains = g_array_new(FALSE, FALSE, sizeof(SwGrain));
    for (guint bucket = 0; bucket < SW_BUCKETS; bucket++) {
        guint count = sum_bucket(mill, bundles, bucket);
        for (guint i = 0; i < count; i++) {
            const Sum *sum = &mill->sums[i];
            SwGrain grain = {sum->key, sum->time, (float)(sum->intensity / (double)sum->weight),
                             (guint32)MIN(sum->weight, G_MAXUINT32)};
            for (int axis = 0; axis < 3; axis++)
                grain.offset[axis] = (guint16)((sum->offset[axis] + sum->weight / 2) / sum->weight);
            g_array_append_val(grains, grain);
        }
    }
    return sort_grains((const SwGrain *)grains->data, grains->len);
}

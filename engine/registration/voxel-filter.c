#include "registration/voxel-filter.h"

#include "registration/kernels/kernels.h"

#define BATCH 256
#define BITS_PER_POINT 16

void sw_voxel_filter_clear(SwVoxelFilter *filter)
{
    g_free(filter->words);
    g_clear_pointer(&filter->hashes, g_array_unref);
}

void sw_voxel_filter_reset(SwVoxelFilter *filter, double edge, guint expected)
{
    guint32 size = 1U << g_bit_storage(CLAMP(expected, 1024, 1U << 24) * BITS_PER_POINT);
    g_assert(size >= 64);
    if (size > filter->capacity) {
        filter->words = g_realloc(filter->words, size / 8);
        filter->capacity = size;
    }
    memset(filter->words, 0, size / 8);
    filter->words[0] = 1; /* the bit for what is out of reach */
    filter->reach = INFINITY;
    filter->mask = size - 1;
    filter->inverse_edge = (float)(1 / edge);
}

static guint32 *hash_points(SwVoxelFilter *filter, const SwCloud *cloud)
{
    if (!filter->hashes)
        filter->hashes = g_array_new(FALSE, FALSE, sizeof(guint32));
    guint32 *hashes = (guint32 *)(void *)g_array_set_size(filter->hashes, cloud->count)->data;
    const SwGrid grid = {filter->inverse_edge, .farthest = filter->reach};
    guint32 mask = filter->mask;
    for (guint first = 0; first < cloud->count; first += BATCH) {
        SwVoxelKey keys[BATCH];
        guint count = MIN(BATCH, cloud->count - first);
        sw_kernels()->locate(cloud, first, count, &grid, keys);
        for (guint i = 0; i < count; i++)
            hashes[first + i] =
                sw_voxel_hash(keys[i]) & mask & -(guint32)(keys[i] != SW_OUT_OF_RANGE);
    }
    return hashes;
}

/* Visits the points `stride` apart, round and round, and appends those that pass in their order. */
static void pass(SwVoxelFilter *filter, const SwCloud *cloud, guint stride, SwCloud *passed)
{
    guint32 *marks = hash_points(filter, cloud);
    guint64 *words = filter->words;
    guint count = cloud->count, n_passed = 0;
    for (guint step = 0, i = 0; step < count; step++) {
        guint32 hash = marks[i];
        guint64 word = words[hash / 64], bit = 1ULL << hash % 64;
        words[hash / 64] = word | bit;
        marks[i] = !(word & bit);
        i += stride;
        i -= i >= count ? count : 0;
    }
    for (guint i = 0; i < count; i++) {
        guint32 mark = marks[i];
        marks[n_passed] = i;
        n_passed += mark;
    }
    sw_cloud_append_some(passed, cloud, marks, n_passed);
}

void sw_voxel_filter_pass(SwVoxelFilter *filter, const SwCloud *cloud, SwCloud *passed)
{
    pass(filter, cloud, 1, passed);
}

static guint common_divisor(guint a, guint b)
{
    while (b != 0) {
        guint rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

void sw_voxel_filter_pass_fairly(SwVoxelFilter *filter, const SwCloud *cloud, SwCloud *passed)
{
    guint stride = (guint)(0.618034 * cloud->count);
    while (common_divisor(stride, cloud->count) > 1)
        stride++;
    pass(filter, cloud, stride, passed);
}

#include "odometry/sieve.h"

#include "odometry/kernels/kernels.h"

#define BATCH 256
#define BITS_PER_POINT 16

void sw_sieve_clear(SwSieve *sieve)
{
    g_free(sieve->words);
}

void sw_sieve_reset(SwSieve *sieve, double edge, guint expected)
{
    guint32 size = 1U << g_bit_storage(CLAMP(expected, 1024, 1U << 24) * BITS_PER_POINT);
    if (size > sieve->capacity) {
        sieve->words = g_realloc(sieve->words, size / 8);
        sieve->capacity = size;
    }
    memset(sieve->words, 0, size / 8);
    sieve->mask = size - 1;
    sieve->inverse_edge = (float)(1 / edge);
}

void sw_sieve_pass(SwSieve *sieve, const SwCloud *cloud, SwCloud *passed)
{
    const SwGrid grid = {sieve->inverse_edge, .farthest = INFINITY};
    guint64 *words = sieve->words;
    guint32 mask = sieve->mask;
    for (guint first = 0; first < cloud->count; first += BATCH) {
        SwVoxelKey keys[BATCH];
        guint fresh[BATCH], n_fresh = 0, count = MIN(BATCH, cloud->count - first);
        sw_kernels()->locate(cloud, first, count, &grid, keys);
        for (guint i = 0; i < count; i++) {
            keys[i] = sw_voxel_hash(keys[i]) & mask;
            __builtin_prefetch(&words[keys[i] / 64]);
        }
        for (guint i = 0; i < count; i++) {
            guint64 word = words[keys[i] / 64], bit = 1ULL << keys[i] % 64;
            words[keys[i] / 64] = word | bit;
            fresh[n_fresh] = first + i;
            n_fresh += !(word & bit);
        }
        sw_cloud_append_some(passed, cloud, fresh, n_fresh);
    }
}

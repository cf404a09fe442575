/* In the open nearly every point lies on the ground, which says nothing about the way travelled. So
 * points that have others above or below them get a share of their own. "Above" is along the
 * sensor's axis; if that is tilted or a ceiling is in view, the spread just becomes even. */
#include "registration/picker.h"

#include "registration/kernels/kernels.h"

#define WANTED 2500
#define UPRIGHT_SHARE 0.65
#define BATCH 256
#define COLUMN_BITS 15

enum {
    FLAT,
    UPRIGHT
};

void sw_picker_clear(SwPicker *picker)
{
    sw_voxel_filter_clear(&picker->filter);
    sw_cloud_clear(&picker->kinds[FLAT]);
    sw_cloud_clear(&picker->kinds[UPRIGHT]);
}

static guint column_of(SwVoxelKey key)
{
    return sw_voxel_short_hash(key & ((1ULL << 42) - 1), COLUMN_BITS);
}

static void sort_by_kind(SwPicker *picker, const SwCloud *points, double spacing)
{
    const SwGrid grid = {1 / spacing, .farthest = INFINITY};
    guint8 storeys[1 << COLUMN_BITS] = {0}; /* a bit for each height in a column, modulo 8 */
    SwVoxelKey keys[BATCH];
    for (guint first = 0; first < points->count; first += BATCH) {
        guint count = MIN(BATCH, points->count - first);
        sw_kernels()->locate(points, first, count, &grid, keys);
        for (guint i = 0; i < count; i++)
            storeys[column_of(keys[i])] |= 1 << (keys[i] >> 42) % 8;
    }

    picker->kinds[FLAT].count = picker->kinds[UPRIGHT].count = 0;
    for (guint first = 0; first < points->count; first += BATCH) {
        guint indices[2][BATCH], counts[2] = {0}, count = MIN(BATCH, points->count - first);
        sw_kernels()->locate(points, first, count, &grid, keys);
        for (guint i = 0; i < count; i++) {
            guint heights = storeys[column_of(keys[i])], upright = (heights & (heights - 1)) != 0;
            indices[FLAT][counts[FLAT]] = indices[UPRIGHT][counts[UPRIGHT]] = first + i;
            counts[FLAT] += !upright;
            counts[UPRIGHT] += upright;
        }
        for (int kind = FLAT; kind <= UPRIGHT; kind++)
            sw_cloud_append_some(&picker->kinds[kind], points, indices[kind], counts[kind]);
    }
}

static void pick_kind(SwPicker *picker, int kind, double spacing, double wanted, SwCloud *picked)
{
    const SwCloud *points = &picker->kinds[kind];
    double *edge = &picker->edges[kind];
    if (*edge == 0)
        *edge = spacing * sqrt(points->count / wanted);
    *edge = MAX(*edge, spacing / 2);
    guint before = picked->count;
    sw_voxel_filter_reset(&picker->filter, *edge, (guint)wanted);
    sw_voxel_filter_pass_fairly(&picker->filter, points, picked);
    *edge *= sqrt(MAX((picked->count - before) / wanted, 0.5));
}

void sw_picker_pick(SwPicker *picker, const SwCloud *points, double spacing, SwCloud *picked)
{
    if (points->count <= WANTED) {
        sw_cloud_copy(picked, points);
        return;
    }
    sort_by_kind(picker, points, spacing);
    double flat = MIN(picker->kinds[FLAT].count, WANTED * (1 - UPRIGHT_SHARE));
    pick_kind(picker, UPRIGHT, spacing, WANTED - flat, picked);
    pick_kind(picker, FLAT, spacing, MAX(WANTED - picked->count, WANTED * (1 - UPRIGHT_SHARE)),
              picked);
}

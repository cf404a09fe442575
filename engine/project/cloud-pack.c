/* A thinned cloud has one point in a voxel. So an octree says which voxels, and a few bits say
 * where in each. Everything becomes planes of bytes, to which zstd gives Huffman codes. */
#include "project/cloud-codec.h"

#include "project/cloud-layout.h"

#include <zstd.h>

#define FINEST_CELL 0.008
#define COARSEST_CELL 0.25
#define FARTHEST 1e6F
#define LANES 4

/* An intensity that reaches this is in a sensor's whole counts, and its fractions come from
 * averaging. A smaller scale, such as 0 to 1, is given this many levels or up to twice as many. */
#define COUNTED_INTENSITY 32
#define INTENSITY_LEVELS 128

struct SwCloudPacker {
    ZSTD_CCtx *context;
    GByteArray *content, *packed;
    GArray *starts;    /* of the pieces of the content */
    GArray *times;     /* a float for each run of points with one time and of one kind */
    GByteArray *kinds; /* likewise */
    guint capacity;
    SwOctreeItem *items, *spare;
    guint32 *words;
};

/* An item's payload: where the point lies in its cell, its index, and that of its time. */
#define INDEX_SHIFT 12
#define TIME_SHIFT 36

SwCloudPacker *sw_cloud_packer_new(void)
{
    SwCloudPacker *packer = g_new(SwCloudPacker, 1);
    *packer = (SwCloudPacker){ZSTD_createCCtx(),
                              g_byte_array_new(),
                              g_byte_array_new(),
                              g_array_new(FALSE, FALSE, sizeof(guint)),
                              g_array_new(FALSE, FALSE, sizeof(float)),
                              g_byte_array_new()};
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_compressionLevel, 1);
    /* Only runs repeat, so a short memory finds as much as a long one, and stays in the cache. */
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_hashLog, 6);
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_minMatch, 7);
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_checksumFlag, 1);
    return packer;
}

void sw_cloud_packer_free(SwCloudPacker *packer)
{
    if (!packer)
        return;
    ZSTD_freeCCtx(packer->context);
    g_byte_array_unref(packer->packed);
    g_byte_array_unref(packer->content);
    g_array_unref(packer->starts);
    g_array_unref(packer->times);
    g_byte_array_unref(packer->kinds);
    g_free(packer->items);
    g_free(packer->spare);
    g_free(packer->words);
    g_free(packer);
}

static void reserve(SwCloudPacker *packer, guint count)
{
    if (count < packer->capacity)
        return;
    packer->capacity = count + count / 4 + 1;
    packer->items = g_renew(SwOctreeItem, packer->items, packer->capacity);
    packer->spare = g_renew(SwOctreeItem, packer->spare, packer->capacity);
    packer->words = g_renew(guint32, packer->words, packer->capacity);
}

static float tame(float value, float limit)
{
    return fabsf(value) <= limit ? value : 0;
}

/* In lanes, which the compiler makes into vector code. */
static void measure(const float *values, guint count, float limit, float *low, float *high)
{
    *low = *high = count > 0 ? tame(values[0], limit) : 0;
    float least[LANES];
    float most[LANES];
    for (int lane = 0; lane < LANES; lane++)
        least[lane] = most[lane] = *low;
    gsize at = 0;
    for (; at + LANES <= count; at += LANES) {
        for (int lane = 0; lane < LANES; lane++) {
            float value = tame(values[at + lane], limit);
            least[lane] = MIN(least[lane], value);
            most[lane] = MAX(most[lane], value);
        }
    }
    for (int lane = 0; lane < LANES; lane++, at++) {
        float value = at < count ? tame(values[at], limit) : *low;
        *low = fminf(*low, fminf(least[lane], value));
        *high = fmaxf(*high, fmaxf(most[lane], value));
    }
}

static gint32 round_down(float value)
{
    gint32 whole = (gint32)value;
    return whole - (value < (float)whole);
}

/* Fills in the step, the corner and the depth. Only a cloud of kilometres needs a coarser step. */
static void choose_grid(const SwCloud *cloud, double voxel, SwPackedHeader *header,
                        SwPackedCloud *packed)
{
    const float *axes[] = {cloud->x, cloud->y, cloud->z};
    float low[3];
    float high[3];
    float reach = 0;
    for (int axis = 0; axis < 3; axis++) {
        measure(axes[axis], cloud->count, FARTHEST, &low[axis], &high[axis]);
        reach = fmaxf(reach, fmaxf(-low[axis], high[axis]));
    }
    double cell =
        fmax(CLAMP(voxel, FINEST_CELL, COARSEST_CELL), ldexp(reach, 2 - SW_OCTREE_MAX_DEPTH));
    header->step = (float)ldexp(cell, -SW_STEP_BITS);
    float scale = 1 / header->step;
    for (int axis = 0; axis < 3; axis++) {
        header->corner[axis] = round_down(low[axis] * scale) >> SW_STEP_BITS;
        gint32 last = round_down(high[axis] * scale) >> SW_STEP_BITS;
        header->depth = MAX(header->depth, g_bit_storage(last - header->corner[axis]));
    }
    SwVec3 margin = {header->step, header->step, header->step};
    packed->low = sw_vec3_sub(sw_vec3(low[0], low[1], low[2]), margin);
    packed->high = sw_vec3_add(sw_vec3(high[0], high[1], high[2]), margin);
}

static float choose_intensity_step(const SwCloud *cloud)
{
    float low;
    float high;
    measure(cloud->intensity, cloud->count, SW_MAX_STORED_VALUE, &low, &high);
    float largest = fmaxf(fmaxf(-low, high), 1 / SW_MAX_STORED_VALUE);
    float power = ldexpf(1, ilogbf(largest));
    return largest >= COUNTED_INTENSITY ? fmaxf(1, power * 0x1p-23F) : power / INTENSITY_LEVELS;
}

static const SwOctreeItem *sort_points(SwCloudPacker *packer, const SwCloud *cloud,
                                       const SwPackedHeader *header)
{
    float scale = 1 / header->step;
    float time = NAN;
    guint runs[SW_KINDS] = {0}; /* of the present time, counted from 1 */
    g_array_set_size(packer->times, 0);
    g_byte_array_set_size(packer->kinds, 0);
    for (guint i = 0; i < cloud->count; i++) {
        if (cloud->time[i] != time) {
            time = tame(cloud->time[i], SW_MAX_STORED_VALUE);
            memset(runs, 0, sizeof runs);
        }
        guint8 kind = cloud->ring[i] >> SW_KIND_SHIFT;
        if (runs[kind] == 0) {
            g_byte_array_append(packer->kinds, &kind, 1);
            runs[kind] = g_array_append_val(packer->times, time)->len;
        }
        gint32 x = round_down(tame(cloud->x[i], FARTHEST) * scale);
        gint32 y = round_down(tame(cloud->y[i], FARTHEST) * scale);
        gint32 z = round_down(tame(cloud->z[i], FARTHEST) * scale);
        guint64 in_cell = (x & SW_STEP_MASK) | (y & SW_STEP_MASK) << SW_STEP_BITS |
                          (z & SW_STEP_MASK) << 2 * SW_STEP_BITS;
        packer->items[i] = (SwOctreeItem){
            sw_octree_key((x >> SW_STEP_BITS) - header->corner[0],
                          (y >> SW_STEP_BITS) - header->corner[1],
                          (z >> SW_STEP_BITS) - header->corner[2]),
            in_cell | (guint64)i << INDEX_SHIFT | (guint64)(runs[kind] - 1) << TIME_SHIFT,
        };
    }
    return sw_octree_sort(packer->items, packer->spare, cloud->count, header->depth);
}

/* Room at the end of the content, for a piece that is to have Huffman codes of its own. */
static guint8 *add_piece(SwCloudPacker *packer, guint size)
{
    guint start = packer->content->len;
    g_array_append_val(packer->starts, start);
    return g_byte_array_set_size(packer->content, start + size)->data + start;
}

static void add_positions(SwCloudPacker *packer, const SwOctreeItem *items, guint count)
{
    guint8 *plane = add_piece(packer, count);
    for (guint i = 0; i < count; i++)
        plane[i] = i == 0 || items[i].key != items[i - 1].key;
    plane = add_piece(packer, count);
    for (guint i = 0; i < count; i++)
        plane[i] = (guint8)items[i].payload;
    /* Much of any scene is level, so a height is told from the one before. */
    plane = add_piece(packer, count);
    for (guint i = 0, previous = 0; i < count; i++) {
        guint z = items[i].payload >> 2 * SW_STEP_BITS;
        plane[i] = (z - previous) & SW_STEP_MASK;
        previous = z;
    }
}

/* As many planes of the packer's words as they need, the least significant first. */
static guint32 add_words(SwCloudPacker *packer, guint count)
{
    const guint32 *words = packer->words;
    guint32 used = 0;
    for (guint i = 0; i < count; i++)
        used |= words[i];
    guint32 width = 0;
    for (; used != 0; used >>= 8, width++) {
        guint8 *plane = add_piece(packer, count);
        for (guint i = 0; i < count; i++)
            plane[i] = (guint8)(words[i] >> 8 * width);
    }
    return width;
}

static guint32 add_intensities(SwCloudPacker *packer, const SwOctreeItem *items,
                               const SwCloud *cloud, float step)
{
    float scale = 1 / step;
    guint32 previous = 0;
    for (guint i = 0; i < cloud->count; i++) {
        float value =
            cloud->intensity[items[i].payload >> INDEX_SHIFT & (SW_PACKED_MAX_POINTS - 1)];
        guint32 whole = (guint32)lrintf(tame(value, SW_MAX_STORED_VALUE) * scale);
        guint32 difference = whole - previous;
        packer->words[i] = difference << 1 ^ -(difference >> 31);
        previous = whole;
    }
    return add_words(packer, cloud->count);
}

static guint32 add_times(SwCloudPacker *packer, const SwOctreeItem *items, guint count)
{
    for (guint i = 0; i < count; i++)
        packer->words[i] = items[i].payload >> TIME_SHIFT;
    guint32 width = add_words(packer, count);
    guint size = packer->times->len * sizeof(float);
    sw_copy_words(add_piece(packer, size), packer->times->data, size);

    const GByteArray *kinds = packer->kinds;
    guint8 used = 0;
    for (guint i = 0; i < kinds->len; i++)
        used |= kinds->data[i];
    if (used)
        g_byte_array_append(packer->content, kinds->data, kinds->len);
    return width;
}

static guint32 add_octree(SwCloudPacker *packer, const SwOctreeItem *items, guint count,
                          guint depth)
{
    guint64 *keys = (guint64 *)(items == packer->items ? packer->spare : packer->items);
    guint n_keys = 0;
    for (guint i = 0; i < count; i++) {
        if (i == 0 || items[i].key != items[i - 1].key)
            keys[n_keys++] = items[i].key;
    }
    guint start = packer->content->len;
    for (guint level = 0; level < depth; level++) {
        guint level_start = packer->content->len;
        n_keys = sw_octree_climb(keys, n_keys, add_piece(packer, n_keys));
        g_byte_array_set_size(packer->content, level_start + n_keys);
    }
    return packer->content->len - start;
}

/* Each piece ends a zstd block. */
static gsize compress(SwCloudPacker *packer)
{
    const GByteArray *content = packer->content;
    const GArray *starts = packer->starts;
    g_byte_array_set_size(packer->packed,
                          ZSTD_compressBound(content->len) + starts->len * ZSTD_compressBound(0));
    ZSTD_outBuffer output = {packer->packed->data, packer->packed->len, 0};
    ZSTD_inBuffer input = {content->data, 0, 0};
    ZSTD_CCtx_setPledgedSrcSize(packer->context, content->len);
    for (guint next = 1; next <= starts->len; next++) {
        gboolean is_last = next == starts->len;
        input.size = is_last ? content->len : g_array_index(starts, guint, next);
        size_t left = ZSTD_compressStream2(packer->context, &output, &input,
                                           is_last ? ZSTD_e_end : ZSTD_e_flush);
        if (left != 0)
            g_error("zstd: %s", ZSTD_getErrorName(left)); /* there is room, so memory ran out */
    }
    return output.pos;
}

SwPackedCloud sw_cloud_pack(SwCloudPacker *packer, const SwCloud *cloud, double voxel)
{
    guint count = cloud->count;
    g_assert(count <= SW_PACKED_MAX_POINTS);
    reserve(packer, count);
    SwPackedCloud packed;
    SwPackedHeader header = {.intensity_step = choose_intensity_step(cloud)};
    choose_grid(cloud, voxel, &header, &packed);
    const SwOctreeItem *items = sort_points(packer, cloud, &header);

    g_byte_array_set_size(packer->content, 0);
    g_array_set_size(packer->starts, 0);
    add_piece(packer, sizeof header);
    add_positions(packer, items, count);
    header.intensity_width = add_intensities(packer, items, cloud, header.intensity_step);
    header.time_width = add_times(packer, items, count);
    header.n_times = packer->times->len;
    header.n_masks = add_octree(packer, items, count, header.depth);
    sw_copy_words(packer->content->data, &header, sizeof header);

    packed.size = compress(packer);
    packed.bytes = packer->packed->data;
    return packed;
}

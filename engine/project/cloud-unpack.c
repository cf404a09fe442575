#include "project/cloud-codec.h"

#include "project/cloud-layout.h"

#include <zstd.h>

#define MAX_WIDTH 4
#define MAX_CORNER (1 << SW_OCTREE_MAX_DEPTH)
#define MAX_BYTES_PER_POINT                                                                        \
    (SW_FIXED_PLANES + 2 * MAX_WIDTH + sizeof(float) + 1 + SW_OCTREE_MAX_DEPTH)

/* Without the runs' kinds, which are left out where all are 0. */
static guint64 plain_length(const SwPackedHeader *header, guint64 count)
{
    guint64 n_planes = (guint64)SW_FIXED_PLANES + header->intensity_width + header->time_width;
    return sizeof *header + n_planes * count + header->n_times * sizeof(float) + header->n_masks;
}

static gboolean check_header(const SwPackedHeader *header, guint64 count, guint64 length)
{
    for (int axis = 0; axis < 3; axis++) {
        if (header->corner[axis] < -MAX_CORNER || header->corner[axis] > MAX_CORNER)
            return FALSE;
    }
    guint64 plain = plain_length(header, count);
    return header->step > 0 && header->step <= 1 && header->intensity_step > 0 &&
           header->intensity_step <= SW_MAX_STORED_VALUE * 0x1p-23F &&
           header->depth <= SW_OCTREE_MAX_DEPTH && header->intensity_width <= MAX_WIDTH &&
           header->time_width <= MAX_WIDTH &&
           (length == plain || length == plain + header->n_times);
}

static float place(const SwPackedHeader *header, int axis, guint64 cell, guint in_cell)
{
    gint32 index =
        (gint32)(cell >> axis * SW_OCTREE_MAX_DEPTH & (MAX_CORNER - 1)) + header->corner[axis];
    return ((float)(index * (1 << SW_STEP_BITS) + (gint32)(in_cell & SW_STEP_MASK)) + 0.5F) *
           header->step;
}

static gboolean read_positions(SwPackedHeader header, const guint8 *planes, const guint8 *masks,
                               const guint *slots, gsize count, SwCloud *cloud)
{
    guint n_cells = 0;
    g_autofree guint64 *cells =
        sw_octree_expand(masks, header.n_masks, header.depth, count, &n_cells);
    if (!cells)
        return FALSE;
    guint at = G_MAXUINT;
    guint z = 0;
    for (gsize i = 0; i < count; i++) {
        at += planes[SW_PLANE_NEW_CELL * count + i];
        if (at >= n_cells)
            return FALSE;
        guint xy = planes[SW_PLANE_XY * count + i];
        z += planes[SW_PLANE_Z * count + i];
        cloud->x[slots[i]] = place(&header, 0, cells[at], xy);
        cloud->y[slots[i]] = place(&header, 1, cells[at], xy >> SW_STEP_BITS);
        cloud->z[slots[i]] = place(&header, 2, cells[at], z);
    }
    return at + 1 == n_cells;
}

static inline guint32 read_word(const guint8 *planes, gsize count, guint width, gsize i)
{
    guint32 word = width > 0 ? planes[i] : 0;
    word |= width > 1 ? (guint32)planes[count + i] << 8 : 0;
    word |= width > 2 ? (guint32)planes[2 * count + i] << 16 : 0;
    return word | (width > 3 ? (guint32)planes[3 * count + i] << 24 : 0);
}

static void read_intensities(SwPackedHeader header, const guint8 *planes, gsize count,
                             const guint *slots, float *intensities)
{
    guint32 whole = 0;
    for (gsize i = 0; i < count; i++) {
        guint32 folded = read_word(planes, count, header.intensity_width, i);
        whole += folded >> 1 ^ -(folded & 1);
        intensities[slots[i]] = (float)(gint32)whole * header.intensity_step;
    }
}

/* Also gives each point its slot in the cloud, where the points of a scan are together again. */
static gboolean read_times(SwPackedHeader header, const guint8 *planes, gsize count,
                           gboolean has_kinds, guint *slots, SwCloud *cloud)
{
    g_autofree guint *starts = g_new0(guint, (gsize)header.n_times + 1);
    for (gsize i = 0; i < count; i++) {
        slots[i] = read_word(planes, count, header.time_width, i);
        if (slots[i] >= header.n_times)
            return FALSE;
        starts[slots[i] + 1]++;
    }
    const guint8 *table = planes + header.time_width * count;
    for (gsize run = 0; run < header.n_times; run++) {
        float time;
        sw_copy_words(&time, table + run * sizeof time, sizeof time);
        if (!isfinite(time))
            return FALSE;
        starts[run + 1] += starts[run];
        guint8 kind = has_kinds ? table[header.n_times * sizeof time + run] : 0;
        for (guint i = starts[run]; i < starts[run + 1]; i++) {
            cloud->time[i] = time;
            cloud->ring[i] = (guint16)(kind << SW_KIND_SHIFT);
        }
    }
    for (gsize i = 0; i < count; i++)
        slots[i] = starts[slots[i]]++;
    return TRUE;
}

gboolean sw_cloud_unpack(const guint8 *bytes, gsize size, guint count, SwCloud *cloud)
{
    cloud->count = 0;
    SwPackedHeader header;
    guint64 length = ZSTD_getFrameContentSize(bytes, size);
    if (count > SW_PACKED_MAX_POINTS || length < sizeof header ||
        length > sizeof header + MAX_BYTES_PER_POINT * count)
        return FALSE;
    g_autofree guint8 *content = g_malloc(length);
    if (ZSTD_decompress(content, length, bytes, size) != length)
        return FALSE;
    sw_copy_words(&header, content, sizeof header);
    if (!check_header(&header, count, length))
        return FALSE;
    if (count == 0)
        return TRUE;

    sw_cloud_reserve(cloud, count);
    const guint8 *planes = content + sizeof header;
    const guint8 *intensities = planes + (gsize)SW_FIXED_PLANES * count;
    const guint8 *times = intensities + (gsize)header.intensity_width * count;
    g_autofree guint *slots = g_new(guint, count);
    if (!read_times(header, times, count, length > plain_length(&header, count), slots, cloud) ||
        !read_positions(header, planes, content + length - header.n_masks, slots, count, cloud))
        return FALSE;
    read_intensities(header, intensities, count, slots, cloud->intensity);
    cloud->count = count;
    return TRUE;
}

/* Points arrive in scan order, so each is near the one before. Every channel becomes whole numbers,
 * then differences, then planes of bytes, of which zstd has little more to do than Huffman codes.
 */
#include "project/cloud-codec.h"

#include <zstd.h>

#define CHANNELS 5
#define MAX_WIDTH 4
#define CHANNEL_HEADER_SIZE 6
#define HEADER_SIZE (CHANNELS * CHANNEL_HEADER_SIZE)

#define STEPS_PER_VOXEL 50
#define FINEST_STEP 0.0005
#define COARSEST_STEP 0.004

/* Leaves a fractional intensity 11 significant bits, whatever its scale. */
#define INTENSITY_SHIFT 13

/* With a step, a value is that times a whole number. Without, it is a float's upper bits. */
typedef struct {
    float step;
    guint8 shift; /* the bits dropped from a float */
    guint8 width; /* the byte planes stored; the higher ones are zero */
} Coding;

typedef union {
    float number;
    guint32 bits;
} Word;

struct SwCloudPacker {
    ZSTD_CCtx *context;
    GByteArray *planes, *packed;
};

SwCloudPacker *sw_cloud_packer_new(void)
{
    SwCloudPacker *packer = g_new(SwCloudPacker, 1);
    *packer = (SwCloudPacker){ZSTD_createCCtx(), g_byte_array_new(), g_byte_array_new()};
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_checksumFlag, 1);
    /* Only runs repeat, so a short memory finds as much as a long one, and stays in the cache. */
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_hashLog, 8);
    ZSTD_CCtx_setParameter(packer->context, ZSTD_c_minMatch, 7);
    return packer;
}

void sw_cloud_packer_free(SwCloudPacker *packer)
{
    if (!packer)
        return;
    ZSTD_freeCCtx(packer->context);
    g_byte_array_unref(packer->planes);
    g_byte_array_unref(packer->packed);
    g_free(packer);
}

static gboolean is_finite(Word word)
{
    return (word.bits & 0x7F800000) != 0x7F800000;
}

static gboolean are_whole(const float *values, guint count)
{
    for (guint i = 0; i < count; i++) {
        if (!(fabsf(values[i]) <= 0x1p24F) || values[i] != (float)(gint32)values[i])
            return FALSE;
    }
    return TRUE;
}

/* Rounds to nearest. What is not finite, or would not be once rounded, becomes zero. */
static guint32 upper_bits(float value, guint shift)
{
    Word word = {value};
    Word rounded = {.bits = word.bits + (1U << shift >> 1)};
    return is_finite(word) && is_finite(rounded) ? rounded.bits >> shift : 0;
}

/* Writes MAX_WIDTH planes of `count` bytes, and returns how many of them are needed. */
static guint8 split_channel(const float *values, gsize count, Coding coding, guint8 *planes)
{
    float scale = coding.step > 0 ? 1 / coding.step : 0;
    guint32 previous = 0;
    guint32 used = 0;
    for (gsize i = 0; i < count; i++) {
        guint32 whole =
            scale > 0 ? (guint32)lrintf(values[i] * scale) : upper_bits(values[i], coding.shift);
        guint32 difference = whole - previous;
        guint32 folded = difference << 1 ^ -(difference >> 31);
        planes[i] = (guint8)folded;
        planes[count + i] = (guint8)(folded >> 8);
        planes[2 * count + i] = (guint8)(folded >> 16);
        planes[3 * count + i] = (guint8)(folded >> 24);
        used |= folded;
        previous = whole;
    }
    return used ? (guint8)((g_bit_storage(used) + 7) / 8) : 0;
}

static gboolean join_channel(const guint8 *planes, gsize count, Coding coding, float *values)
{
    guint32 whole = 0;
    gboolean finite = TRUE;
    for (gsize i = 0; i < count; i++) {
        guint32 folded = coding.width > 0 ? planes[i] : 0;
        folded |= coding.width > 1 ? (guint32)planes[count + i] << 8 : 0;
        folded |= coding.width > 2 ? (guint32)planes[2 * count + i] << 16 : 0;
        folded |= coding.width > 3 ? (guint32)planes[3 * count + i] << 24 : 0;
        whole += folded >> 1 ^ -(folded & 1);
        Word word = {.bits = whole << coding.shift};
        if (coding.step > 0)
            word.number = (float)(gint32)whole * coding.step;
        finite &= is_finite(word);
        values[i] = word.number;
    }
    return finite;
}

static void write_coding(Coding coding, guint8 *bytes)
{
    guint32 step = GUINT32_TO_LE((Word){coding.step}.bits);
    memcpy(bytes, &step, sizeof step);
    bytes[4] = coding.shift;
    bytes[5] = coding.width;
}

static gboolean read_coding(const guint8 *bytes, Coding *coding)
{
    guint32 step;
    memcpy(&step, bytes, sizeof step);
    *coding = (Coding){(Word){.bits = GUINT32_FROM_LE(step)}.number, bytes[4], bytes[5]};
    return coding->step >= 0 && coding->step <= 1 && coding->shift < 32 &&
           coding->width <= MAX_WIDTH;
}

/* Each piece ends a zstd block, and so gets Huffman codes of its own. */
static void compress_piece(ZSTD_CCtx *context, ZSTD_outBuffer *output, const guint8 *bytes,
                           gsize size, ZSTD_EndDirective directive)
{
    ZSTD_inBuffer input = {bytes, size, 0};
    size_t left = ZSTD_compressStream2(context, output, &input, directive);
    if (left != 0)
        g_error("zstd: %s", ZSTD_getErrorName(left)); /* there is room, so memory ran out */
}

const guint8 *sw_cloud_pack(SwCloudPacker *packer, const SwCloud *cloud, double voxel, gsize *size)
{
    gsize count = cloud->count;
    g_assert(count <= SW_PACKED_MAX_POINTS);
    const float *channels[CHANNELS] = {cloud->x, cloud->y, cloud->z, cloud->intensity, cloud->time};
    Coding position = {(float)CLAMP(voxel / STEPS_PER_VOXEL, FINEST_STEP, COARSEST_STEP)};
    Coding intensity =
        are_whole(cloud->intensity, count) ? (Coding){1} : (Coding){0, INTENSITY_SHIFT};
    Coding codings[CHANNELS] = {position, position, position, intensity, {0}};

    g_byte_array_set_size(packer->planes, HEADER_SIZE + CHANNELS * MAX_WIDTH * count);
    guint8 *header = packer->planes->data;
    guint8 *planes = header + HEADER_SIZE;
    gsize n_planes = 0;
    for (int i = 0; i < CHANNELS; i++) {
        codings[i].width = split_channel(channels[i], count, codings[i], planes + n_planes * count);
        write_coding(codings[i], header + i * CHANNEL_HEADER_SIZE);
        n_planes += codings[i].width;
    }

    g_byte_array_set_size(packer->packed,
                          ZSTD_compressBound(HEADER_SIZE) + n_planes * ZSTD_compressBound(count));
    ZSTD_outBuffer output = {packer->packed->data, packer->packed->len, 0};
    ZSTD_CCtx_setPledgedSrcSize(packer->context, HEADER_SIZE + n_planes * count);
    compress_piece(packer->context, &output, header, HEADER_SIZE, ZSTD_e_flush);
    for (gsize i = 0; i < n_planes; i++)
        compress_piece(packer->context, &output, planes + i * count, count, ZSTD_e_flush);
    compress_piece(packer->context, &output, NULL, 0, ZSTD_e_end);
    *size = output.pos;
    return packer->packed->data;
}

gboolean sw_cloud_unpack(const guint8 *bytes, gsize size, guint count, SwCloud *cloud)
{
    cloud->count = 0;
    guint64 length = ZSTD_getFrameContentSize(bytes, size);
    if (count > SW_PACKED_MAX_POINTS || length < HEADER_SIZE ||
        length > HEADER_SIZE + (guint64)CHANNELS * MAX_WIDTH * count)
        return FALSE;
    g_autofree guint8 *content = g_malloc(length);
    if (ZSTD_decompress(content, length, bytes, size) != length)
        return FALSE;

    Coding codings[CHANNELS];
    guint64 n_planes = 0;
    for (int i = 0; i < CHANNELS; i++) {
        if (!read_coding(content + i * CHANNEL_HEADER_SIZE, &codings[i]))
            return FALSE;
        n_planes += codings[i].width;
    }
    if (length != HEADER_SIZE + n_planes * count)
        return FALSE;
    if (count == 0)
        return TRUE;

    sw_cloud_reserve(cloud, count);
    float *channels[CHANNELS] = {cloud->x, cloud->y, cloud->z, cloud->intensity, cloud->time};
    const guint8 *planes = content + HEADER_SIZE;
    for (int i = 0; i < CHANNELS; i++) {
        if (!join_channel(planes, count, codings[i], channels[i]))
            return FALSE;
        planes += (gsize)codings[i].width * count;
    }
    memset(cloud->ring, 0, count * sizeof *cloud->ring);
    cloud->count = count;
    return TRUE;
}

#include "input/parsing/expand.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/parsing/text.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#define BLOCK_BYTES ((gsize)1 << 20)

struct SwCodec {
    const char *name;
    void *(*start)(void);
    /* Consumes input and changes `*size` from the room at `to` to what was written there. Gives
     * WHOLE at the end of a frame, and CUT_OFF within one. */
    SwExpansion (*step)(void *state, SwBytes *input, guint8 *to, gsize *size);
    void (*finish)(void *state);
};

static void *bz2_start(void)
{
    bz_stream *stream = g_new0(bz_stream, 1);
    BZ2_bzDecompressInit(stream, 0, 0); /* a failure shows at the first step */
    return stream;
}

static SwExpansion bz2_step(void *state, SwBytes *input, guint8 *to, gsize *size)
{
    bz_stream *stream = state;
    stream->next_in = (char *)input->data;
    stream->avail_in = (guint)input->size;
    stream->next_out = (char *)to;
    stream->avail_out = (guint)*size;
    int status = BZ2_bzDecompress(stream);
    *size -= stream->avail_out;
    sw_bytes_skip(input, status == BZ_STREAM_END ? input->size : input->size - stream->avail_in);
    if (status == BZ_STREAM_END)
        return SW_EXPANSION_WHOLE;
    return status == BZ_OK ? SW_EXPANSION_CUT_OFF : SW_EXPANSION_DAMAGED;
}

static void bz2_finish(void *state)
{
    BZ2_bzDecompressEnd(state);
    g_free(state);
}

static void *lz4_start(void)
{
    LZ4F_dctx *context = NULL;
    LZ4F_createDecompressionContext(&context, LZ4F_VERSION);
    return context;
}

static SwExpansion lz4_step(void *state, SwBytes *input, guint8 *to, gsize *size)
{
    gsize used = input->size;
    gsize status = LZ4F_decompress(state, to, size, input->data, &used, NULL);
    if (LZ4F_isError(status))
        return SW_EXPANSION_DAMAGED;
    sw_bytes_skip(input, used);
    return status == 0 ? SW_EXPANSION_WHOLE : SW_EXPANSION_CUT_OFF;
}

static void lz4_finish(void *state)
{
    LZ4F_freeDecompressionContext(state);
}

static void *zstd_start(void)
{
    return ZSTD_createDCtx();
}

static SwExpansion zstd_step(void *state, SwBytes *input, guint8 *to, gsize *size)
{
    ZSTD_inBuffer in = {input->data, input->size, 0};
    ZSTD_outBuffer out = {to, *size, 0};
    gsize status = ZSTD_decompressStream(state, &out, &in);
    if (ZSTD_isError(status))
        return SW_EXPANSION_DAMAGED;
    sw_bytes_skip(input, in.pos);
    *size = out.pos;
    return status == 0 ? SW_EXPANSION_WHOLE : SW_EXPANSION_CUT_OFF;
}

static void zstd_finish(void *state)
{
    ZSTD_freeDCtx(state);
}

static const SwCodec codecs[] = {
    {"bz2", bz2_start, bz2_step, bz2_finish},
    {"lz4", lz4_start, lz4_step, lz4_finish},
    {"zstd", zstd_start, zstd_step, zstd_finish},
};

const SwCodec *sw_codec_find(SwBytes name)
{
    for (gsize i = 0; i < G_N_ELEMENTS(codecs); i++)
        if (sw_text_is(name, codecs[i].name))
            return &codecs[i];
    return NULL;
}

static gboolean grow(SwExpansionBuffer *buffer, gsize most)
{
    gsize capacity = MIN(MAX(2 * buffer->capacity, BLOCK_BYTES), most);
    guint8 *data = g_try_realloc(buffer->data, capacity);
    if (data)
        *buffer = (SwExpansionBuffer){data, capacity};
    return data != NULL;
}

static SwExpansion expand_with(const SwCodec *codec, void *state, SwBytes input, gsize limit,
                               SwExpansionBuffer *buffer, gsize *done)
{
    for (;;) {
        /* One byte of room past the limit shows whether there is more. */
        if (*done > limit || (*done == buffer->capacity && !grow(buffer, limit + 1)))
            return SW_EXPANSION_TOO_LARGE;
        gsize size = MIN(buffer->capacity, limit + 1) - *done, left = input.size;
        SwExpansion status = codec->step(state, &input, buffer->data + *done, &size);
        if (status == SW_EXPANSION_DAMAGED)
            return status;
        *done += size;
        gboolean is_stuck = size == 0 && input.size == left;
        if (*done <= limit && (is_stuck || (status == SW_EXPANSION_WHOLE && input.size == 0)))
            return status;
    }
}

SwExpansion sw_expand(const SwCodec *codec, SwBytes input, gsize limit, SwExpansionBuffer *buffer,
                      SwBytes *output)
{
    void *state = codec->start();
    gsize done = 0;
    SwExpansion status =
        state ? expand_with(codec, state, input, limit, buffer, &done) : SW_EXPANSION_TOO_LARGE;
    codec->finish(state);
    *output = status <= SW_EXPANSION_CUT_OFF ? sw_bytes(buffer->data, done) : sw_bytes("", 0);
    return status;
}

static gboolean expand_file_with(void *state, SwFile *file, SwStagedFile *expanded, GError **error)
{
    g_autofree guint8 *block = g_malloc(BLOCK_BYTES);
    guint64 position = 0, total = 0;
    for (gsize size = 1; position < file->size || size > 0;) {
        SwBytes input;
        if (!sw_file_read(file, position, BLOCK_BYTES / 16, &input, error))
            return FALSE;
        gsize offered = input.size;
        size = BLOCK_BYTES;
        if (zstd_step(state, &input, block, &size) == SW_EXPANSION_DAMAGED)
            return sw_fail(error, SW_ERROR_DAMAGED, file->path,
                           _("the compressed data is damaged"));
        position = offered > 0 ? position + offered - input.size : file->size;
        total += size;
        if (total > BLOCK_BYTES + position * SW_MAX_FILE_EXPANSION)
            return sw_fail(error, SW_ERROR_UNSUPPORTED, file->path,
                           _("expands to more than %d times its size; unpack it with “zstd -d”"),
                           SW_MAX_FILE_EXPANSION);
        if (!sw_staged_file_append(expanded, block, size, error))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_expand_file(SwFile *file, SwStagedFile *expanded, GError **error)
{
    void *state = zstd_start();
    gboolean is_done = state ? expand_file_with(state, file, expanded, error)
                             : sw_fail_errno(error, file->path, _("cannot be read"));
    zstd_finish(state);
    return is_done;
}

/* Decompression in bounded memory: room is taken as the output comes, never on a header's word. */
#pragma once

#include "base/staged-file.h"
#include "input/parsing/file.h"

#define SW_ZSTD_SIGNATURE "\x28\xB5\x2F\xFD"

typedef enum {
    SW_EXPANSION_WHOLE,
    SW_EXPANSION_CUT_OFF, /* the output is sound as far as it goes */
    SW_EXPANSION_DAMAGED,
    SW_EXPANSION_TOO_LARGE,
} SwExpansion;

typedef struct SwCodec SwCodec;

/* Zero-filled is empty. Keeps its room from one use to the next. */
typedef struct {
    guint8 *data;
    gsize capacity;
} SwExpansionBuffer;

/* "bz2", "lz4" (frames) or "zstd". NULL for any other name. */
const SwCodec *sw_codec_find(SwBytes name);

/* Gives at most `limit` bytes in `output`, which lies in `buffer`. */
SwExpansion sw_expand(const SwCodec *codec, SwBytes input, gsize limit, SwExpansionBuffer *buffer,
                      SwBytes *output);

/* Writes what a Zstandard file holds; of one that is cut off, all that is there. */
gboolean sw_expand_file(SwFile *file, SwStagedFile *expanded, GError **error);

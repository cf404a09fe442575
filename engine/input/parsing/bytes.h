/* The bounds-checked reader that all parsing goes through. A read past the end gives zeros and
 * sets `overrun`, so a parser reads a whole structure and checks once. It owns nothing. */
#pragma once

#include <glib.h>
#include <string.h>

typedef struct {
    const guint8 *data; /* the next byte */
    gsize size;         /* how many are left */
    gboolean overrun;
} SwBytes;

static inline SwBytes sw_bytes(const void *data, gsize size)
{
    return (SwBytes){data, size, FALSE};
}

/* Consumes `size` bytes and gives them as a reader of their own. */
static inline SwBytes sw_bytes_take(SwBytes *bytes, gsize size)
{
    if (G_UNLIKELY(size > bytes->size)) {
        *bytes = (SwBytes){bytes->data, 0, TRUE};
        return *bytes;
    }
    SwBytes part = {bytes->data, size, bytes->overrun};
    bytes->data += size;
    bytes->size -= size;
    return part;
}

static inline void sw_bytes_skip(SwBytes *bytes, gsize size)
{
    sw_bytes_take(bytes, size);
}

/* At most the first `size` bytes. */
static inline SwBytes sw_bytes_head(SwBytes bytes, gsize size)
{
    return sw_bytes_take(&bytes, MIN(size, bytes.size));
}

static inline gboolean sw_bytes_start_with(SwBytes bytes, const char *prefix)
{
    return bytes.size >= strlen(prefix) && memcmp(bytes.data, prefix, strlen(prefix)) == 0;
}

/* An unsigned integer of 1 to 8 bytes. */
static inline guint64 sw_bytes_uint(SwBytes *bytes, gsize size, gboolean big_endian)
{
    SwBytes part = sw_bytes_take(bytes, size);
    guint64 value = 0;
    if (G_UNLIKELY(part.size == 0))
        return 0;
    memcpy(&value, part.data, size);
    return big_endian ? GUINT64_FROM_BE(value) >> (64 - 8 * size) : GUINT64_FROM_LE(value);
}

static inline guint8 sw_bytes_u8(SwBytes *bytes)
{
    return (guint8)sw_bytes_uint(bytes, 1, FALSE);
}

static inline guint16 sw_bytes_u16(SwBytes *bytes)
{
    return (guint16)sw_bytes_uint(bytes, 2, FALSE);
}

static inline guint32 sw_bytes_u32(SwBytes *bytes)
{
    return (guint32)sw_bytes_uint(bytes, 4, FALSE);
}

static inline guint16 sw_bytes_u16_be(SwBytes *bytes)
{
    return (guint16)sw_bytes_uint(bytes, 2, TRUE);
}

static inline guint32 sw_bytes_u32_be(SwBytes *bytes)
{
    return (guint32)sw_bytes_uint(bytes, 4, TRUE);
}

static inline guint64 sw_bytes_u64(SwBytes *bytes)
{
    return sw_bytes_uint(bytes, 8, FALSE);
}

static inline float sw_bytes_f32(SwBytes *bytes)
{
    guint32 bits = sw_bytes_u32(bytes);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline double sw_bytes_f64(SwBytes *bytes)
{
    guint64 bits = sw_bytes_u64(bytes);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Consumes a little-endian length of 4 bytes, and that many bytes. */
static inline SwBytes sw_bytes_take_sized(SwBytes *bytes)
{
    guint32 size = sw_bytes_u32(bytes);
    return sw_bytes_take(bytes, size);
}

/* What lies from `offset` on. */
static inline SwBytes sw_bytes_from(SwBytes bytes, gsize offset)
{
    sw_bytes_skip(&bytes, offset);
    return bytes;
}

/* An unsigned integer at a fixed place, little-endian or big-endian. */
static inline guint64 sw_bytes_at(SwBytes bytes, gsize offset, gsize size)
{
    sw_bytes_skip(&bytes, offset);
    return sw_bytes_uint(&bytes, size, FALSE);
}

static inline guint64 sw_bytes_at_be(SwBytes bytes, gsize offset, gsize size)
{
    sw_bytes_skip(&bytes, offset);
    return sw_bytes_uint(&bytes, size, TRUE);
}

static inline SwBytes sw_bytes_of_text(const char *text)
{
    return sw_bytes(text, strlen(text));
}

static inline gboolean sw_bytes_contain(SwBytes bytes, const char *part)
{
    return memmem(bytes.data, bytes.size, part, strlen(part)) != NULL;
}

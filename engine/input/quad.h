/* Four floats at a time, in the compiler's portable vectors: SSE2 or NEON, which every 64-bit
 * processor has. Reading is bound by memory, so wider ones gain nothing. */
#pragma once

#include <glib.h>
#include <string.h>

#define SW_QUAD 4

typedef float SwQuad __attribute__((vector_size(SW_QUAD * sizeof(float))));
typedef gint32 SwQuadMask __attribute__((vector_size(SW_QUAD * sizeof(gint32))));

static inline SwQuad sw_quad_load(const void *from)
{
    SwQuad quad;
    memcpy(&quad, from, sizeof quad);
    return quad;
}

static inline void sw_quad_store(float *to, SwQuad quad)
{
    memcpy(to, &quad, sizeof quad);
}

static inline SwQuad sw_quad_select(SwQuadMask mask, SwQuad if_set, SwQuad if_clear)
{
    return (SwQuad)((mask & (SwQuadMask)if_set) | (~mask & (SwQuadMask)if_clear));
}

/* Puts fragmented IPv4 datagrams together again, in bounded memory. */
#pragma once

#include "input/parsing/bytes.h"

typedef struct SwFragments SwFragments;

typedef struct {
    guint32 source, destination;
    guint16 identification;
    gsize offset; /* bytes; a multiple of 8 */
    gboolean is_last;
    SwBytes data;
} SwFragment;

SwFragments *sw_fragments_new(void);
void sw_fragments_free(SwFragments *fragments);

/* Takes pieces in any order. TRUE if this one completes `datagram`, valid until the next call. */
gboolean sw_fragments_add(SwFragments *fragments, const SwFragment *piece, SwBytes *datagram);

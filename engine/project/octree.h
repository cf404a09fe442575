/* The occupied cells of a grid as an octree: a byte for each node, whose bits tell which of its
 * eight children are occupied. Cells on surfaces take under four bits each. */
#pragma once

#include <glib.h>

#define SW_OCTREE_MAX_DEPTH 21

/* A cell's coordinates, bit by bit in turns, so that sorting by it walks the tree. */
static inline guint64 sw_octree_spread(guint64 coordinate)
{
    guint64 bits = (coordinate | coordinate << 32) & 0x001F00000000FFFF;
    bits = (bits | bits << 16) & 0x001F0000FF0000FF;
    bits = (bits | bits << 8) & 0x100F00F00F00F00F;
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3;
    return (bits | bits << 2) & 0x1249249249249249;
}

static inline guint64 sw_octree_key(guint32 x, guint32 y, guint32 z)
{
    return sw_octree_spread(x) | sw_octree_spread(y) << 1 | sw_octree_spread(z) << 2;
}

typedef struct {
    guint64 key;
    guint64 payload;
} SwOctreeItem;

/* Sorts by key, keeping the order of equals. Returns `items` or `spare`, whichever has them. */
SwOctreeItem *sw_octree_sort(SwOctreeItem *items, SwOctreeItem *spare, guint count, guint depth);

/* Replaces rising, distinct keys by their parents', writes a byte for each of those to `masks`, and
 * returns how many there are. */
guint sw_octree_climb(guint64 *keys, guint count, guint8 *masks);

/* From the masks of every level, the leaves' parents first, to the cells in the order of their
 * keys, each as x | y << 21 | z << 42. The caller frees them. NULL if the masks are not such a
 * tree, or the cells are more than `most`. */
guint64 *sw_octree_expand(const guint8 *masks, gsize size, guint depth, guint most, guint *n_cells);

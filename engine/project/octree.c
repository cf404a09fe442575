#include "project/octree.h"

#define DIGIT_BITS 11
#define DIGIT_MASK ((1U << DIGIT_BITS) - 1)

SwOctreeItem *sw_octree_sort(SwOctreeItem *items, SwOctreeItem *spare, guint count, guint depth)
{
    for (guint shift = 0; shift < 3 * depth; shift += DIGIT_BITS) {
        guint starts[DIGIT_MASK + 2] = {0};
        for (guint i = 0; i < count; i++)
            starts[(items[i].key >> shift & DIGIT_MASK) + 1]++;
        for (guint digit = 1; digit <= DIGIT_MASK; digit++)
            starts[digit] += starts[digit - 1];
        for (guint i = 0; i < count; i++)
            spare[starts[items[i].key >> shift & DIGIT_MASK]++] = items[i];
        SwOctreeItem *sorted = spare;
        spare = items;
        items = sorted;
    }
    return items;
}

guint sw_octree_climb(guint64 *keys, guint count, guint8 *masks)
{
    /* Without branches, since whether a parent is new cannot be foreseen. */
    guint n_parents = 0;
    guint mask = 0;
    guint64 previous = G_MAXUINT64;
    for (guint i = 0; i < count; i++) {
        guint64 parent = keys[i] >> 3;
        guint is_new = parent != previous;
        mask = (mask & (is_new - 1)) | 1U << (keys[i] & 7);
        n_parents += is_new;
        keys[n_parents - 1] = previous = parent;
        masks[n_parents - 1] = (guint8)mask;
    }
    return n_parents;
}

/* 0 if a node has none. */
static gsize count_children(const guint8 *masks, gsize count)
{
    gsize children = 0;
    for (gsize i = 0; i < count; i++) {
        if (masks[i] == 0)
            return 0;
        guint pairs = masks[i] - (masks[i] >> 1 & 0x55);
        guint fours = (pairs & 0x33) + (pairs >> 2 & 0x33);
        children += (fours & 15) + (fours >> 4);
    }
    return children;
}

/* In place, from the end. */
static void descend(const guint8 *masks, gsize n_parents, gsize n_children, guint64 *cells)
{
    guint mask = 0;
    guint64 corner = 0;
    while (n_children > 0) {
        if (mask == 0) {
            mask = masks[--n_parents];
            corner = cells[n_parents] << 1;
        }
        guint64 child = g_bit_storage(mask) - 1;
        mask ^= 1U << child;
        cells[--n_children] = corner | (child & 1) | (child & 2) << (SW_OCTREE_MAX_DEPTH - 1) |
                              (child & 4) << (2 * SW_OCTREE_MAX_DEPTH - 2);
    }
}

guint sw_octree_expand(const guint8 *masks, gsize size, guint depth, guint64 *cells, guint capacity)
{
    gsize count = 1;
    cells[0] = 0;
    for (guint level = 0; level < depth; level++) {
        if (size < count)
            return 0;
        size -= count;
        gsize n_children = count_children(masks + size, count);
        if (n_children == 0 || n_children > capacity)
            return 0;
        descend(masks + size, count, n_children, cells);
        count = n_children;
    }
    return size == 0 ? count : 0;
}

#include "project/octree.h"

#define CHILDREN 8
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

/* For each mask, its children's places within their parent, as cells, and how many there are. */
typedef struct {
    guint64 places[256][CHILDREN];
    guint8 counts[256];
} Families;

static gpointer list_families(gpointer data)
{
    Families *families = data;
    for (guint mask = 0; mask < 256; mask++)
        for (guint64 child = 0; child < CHILDREN; child++)
            if (mask >> child & 1)
                families->places[mask][families->counts[mask]++] =
                    (child & 1) | (child & 2) << (SW_OCTREE_MAX_DEPTH - 1) |
                    (child & 4) << (2 * SW_OCTREE_MAX_DEPTH - 2);
    return families;
}

/* Returns the number of children, or 0 if a node has none or they are more than `capacity`.
 *
 * How many a node has cannot be foreseen, but on a surface is seldom more than half. So that many
 * are always written, and the next node overwrites the surplus. */
static gsize descend(const Families *families, const guint8 *masks, const guint64 *parents,
                     gsize n_parents, guint64 *restrict children, gsize capacity)
{
    const int half = CHILDREN / 2;
    gsize count = 0;
    for (gsize i = 0; i < n_parents; i++) {
        const guint64 *places = families->places[masks[i]];
        guint64 corner = parents[i] << 1;
        int own = families->counts[masks[i]];
        if (own == 0 || count + own > capacity)
            return 0;
        for (int k = 0; k < half; k++)
            children[count + k] = corner | places[k];
        if (own > half)
            for (int k = half; k < 2 * half; k++)
                children[count + k] = corner | places[k];
        count += own;
    }
    return count;
}

guint64 *sw_octree_expand(const guint8 *masks, gsize size, guint depth, guint most, guint *n_cells)
{
    static Families storage;
    static GOnce once = G_ONCE_INIT;
    const Families *families = g_once(&once, list_families, &storage);
    g_autofree guint64 *cells = g_new(guint64, (gsize)most + CHILDREN);
    g_autofree guint64 *spare = g_new(guint64, (gsize)most + CHILDREN);
    gsize count = 1;
    cells[0] = 0;
    for (guint level = 0; level < depth; level++) {
        if (size < count)
            return NULL;
        size -= count;
        count = descend(families, masks + size, cells, count, spare, most);
        if (count == 0)
            return NULL;
        guint64 *parents = cells;
        cells = spare;
        spare = parents;
    }
    *n_cells = count;
    return size == 0 ? g_steal_pointer(&cells) : NULL;
}

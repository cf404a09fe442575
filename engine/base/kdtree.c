/* The tree is implicit: the middle entry of a range is its node, and the halves are its children.
 */
#include "base/kdtree.h"

#define LEAF_SIZE 12
#define MAX_DEPTH 40

typedef struct {
    float at[3];
    guint index;
} Entry;

struct SwKdTree {
    Entry *entries;
    guint8 *axes; /* along which the node at each entry splits */
    int count;
};

typedef struct {
    int begin, end;
    float squared_gap; /* from the query to the plane that bounds the range */
} Range;

typedef struct {
    float at[3], limit;
    guint wanted, found;
    SwNeighbour *neighbours;
} Search;

static int widest_axis(const Entry *entries, Range range)
{
    float extent[3];
    int step = 1 + (range.end - range.begin) / 64;
    for (int axis = 0; axis < 3; axis++) {
        float low = G_MAXFLOAT, high = -G_MAXFLOAT;
        for (int i = range.begin; i < range.end; i += step) {
            low = MIN(low, entries[i].at[axis]);
            high = MAX(high, entries[i].at[axis]);
        }
        extent[axis] = high - low;
    }
    int widest = extent[1] > extent[0];
    return extent[2] > extent[widest] ? 2 : widest;
}

/* Hoare's selection: leaves nothing greater before `middle` and nothing smaller after it. */
static void select_middle(Entry *entries, Range range, int middle, int axis)
{
    for (int low = range.begin, high = range.end - 1; low < high;) {
        float pivot = entries[middle].at[axis];
        int i = low, j = high;
        while (i <= j) {
            while (entries[i].at[axis] < pivot)
                i++;
            while (entries[j].at[axis] > pivot)
                j--;
            if (i <= j) {
                Entry held = entries[i];
                entries[i++] = entries[j];
                entries[j--] = held;
            }
        }
        if (j < middle)
            low = i;
        if (middle < i)
            high = j;
    }
}

SwKdTree *sw_kdtree_new(const SwCloud *cloud)
{
    SwKdTree *tree = g_new(SwKdTree, 1);
    *tree = (SwKdTree){g_new(Entry, cloud->count), g_new(guint8, cloud->count), (int)cloud->count};
    for (guint i = 0; i < cloud->count; i++)
        tree->entries[i] = (Entry){{cloud->x[i], cloud->y[i], cloud->z[i]}, i};

    Range pending[MAX_DEPTH] = {{0, tree->count}};
    for (int depth = 1; depth > 0;) {
        Range range = pending[--depth];
        while (range.end - range.begin > LEAF_SIZE) {
            int middle = range.begin + (range.end - range.begin) / 2;
            tree->axes[middle] = (guint8)widest_axis(tree->entries, range);
            select_middle(tree->entries, range, middle, tree->axes[middle]);
            pending[depth++] = (Range){middle + 1, range.end};
            range.end = middle;
        }
    }
    return tree;
}

void sw_kdtree_free(SwKdTree *tree)
{
    if (!tree)
        return;
    g_free(tree->entries);
    g_free(tree->axes);
    g_free(tree);
}

static inline void offer(Search *search, const Entry *entry)
{
    float dx = entry->at[0] - search->at[0], dy = entry->at[1] - search->at[1];
    float dz = entry->at[2] - search->at[2], squared = dx * dx + dy * dy + dz * dz;
    if (!(squared < search->limit))
        return;
    guint i = search->found < search->wanted ? search->found++ : search->found - 1;
    for (; i > 0 && search->neighbours[i - 1].squared_distance > squared; i--)
        search->neighbours[i] = search->neighbours[i - 1];
    search->neighbours[i] = (SwNeighbour){entry->index, squared};
    if (search->found == search->wanted)
        search->limit = search->neighbours[search->found - 1].squared_distance;
}

guint sw_kdtree_nearest(const SwKdTree *tree, SwVec3 query, double radius, guint wanted,
                        SwNeighbour *neighbours)
{
    g_assert(wanted > 0);
    Search search = {.at = {(float)query.x, (float)query.y, (float)query.z},
                     .limit = (float)(radius * radius),
                     .wanted = wanted,
                     .neighbours = neighbours};
    Range pending[MAX_DEPTH];
    pending[0] = (Range){0, tree->count, 0};
    for (int depth = 1; depth > 0;) {
        Range range = pending[--depth];
        if (range.squared_gap >= search.limit)
            continue;
        while (range.end - range.begin > LEAF_SIZE) {
            int middle = range.begin + (range.end - range.begin) / 2, axis = tree->axes[middle];
            float gap = search.at[axis] - tree->entries[middle].at[axis];
            Range below = {range.begin, middle, gap * gap};
            Range above = {middle + 1, range.end, gap * gap};
            offer(&search, &tree->entries[middle]);
            pending[depth++] = gap < 0 ? above : below;
            range = gap < 0 ? below : above;
        }
        for (int i = range.begin; i < range.end; i++)
            offer(&search, &tree->entries[i]);
    }
    return search.found;
}

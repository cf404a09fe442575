#include "loops/key-index.h"

#define LEAF_SIZE 16
#define LEAVES_READ 48

typedef float Key[SW_DESCRIPTOR_KEY_SIZE];

typedef struct {
    guint lower; /* the first of its two children, or 0 for a leaf */
    int axis;
    float border;
    guint count;
    int ids[LEAF_SIZE];
} Node;

/* A keyframe or a branch. */
typedef struct {
    int which;
    float squared_distance;
} Lead;

struct SwKeyIndex {
    GArray *keys, *nodes;
};

SwKeyIndex *sw_key_index_new(void)
{
    SwKeyIndex *index = g_new(SwKeyIndex, 1);
    index->keys = g_array_new(FALSE, FALSE, sizeof(Key));
    index->nodes = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(Node)), 1);
    return index;
}

void sw_key_index_free(SwKeyIndex *index)
{
    if (!index)
        return;
    g_array_unref(index->keys);
    g_array_unref(index->nodes);
    g_free(index);
}

guint sw_key_index_count(const SwKeyIndex *index)
{
    return index->keys->len;
}

static const float *key_of(const SwKeyIndex *index, int id)
{
    return g_array_index(index->keys, Key, id);
}

static Node *node_at(const SwKeyIndex *index, guint i)
{
    return &g_array_index(index->nodes, Node, i);
}

/* Across the middle of its widest axis, counting the key that needs room. If all are equal it stays
 * whole, and that key adds nothing. */
static void split(SwKeyIndex *index, guint at, const float *key)
{
    Node leaf = *node_at(index, at);
    float widest = 1e-4f;
    for (int axis = 0; axis < SW_DESCRIPTOR_KEY_SIZE; axis++) {
        float low = key[axis], high = key[axis];
        for (guint i = 0; i < leaf.count; i++) {
            low = fminf(low, key_of(index, leaf.ids[i])[axis]);
            high = fmaxf(high, key_of(index, leaf.ids[i])[axis]);
        }
        if (high - low > widest) {
            widest = high - low;
            *node_at(index, at) = (Node){index->nodes->len, axis, (low + high) / 2};
        }
    }
    Node branch = *node_at(index, at);
    if (!branch.lower)
        return;
    g_array_set_size(index->nodes, branch.lower + 2);
    for (guint i = 0; i < leaf.count; i++) {
        Node *child = node_at(index, branch.lower +
                                         (key_of(index, leaf.ids[i])[branch.axis] > branch.border));
        child->ids[child->count++] = leaf.ids[i];
    }
}

static guint leaf_for(const SwKeyIndex *index, guint at, const float *key)
{
    for (const Node *node = node_at(index, at); node->lower; node = node_at(index, at))
        at = node->lower + (key[node->axis] > node->border);
    return at;
}

void sw_key_index_add(SwKeyIndex *index, const float key[SW_DESCRIPTOR_KEY_SIZE])
{
    g_array_append_vals(index->keys, key, 1);
    guint at = leaf_for(index, 0, key);
    if (node_at(index, at)->count == LEAF_SIZE)
        split(index, at, key);
    Node *leaf = node_at(index, leaf_for(index, at, key));
    if (leaf->count < LEAF_SIZE)
        leaf->ids[leaf->count++] = (int)index->keys->len - 1;
}

static Lead take_nearest(GArray *leads)
{
    const Lead *all = (const Lead *)leads->data;
    guint nearest = 0;
    for (guint i = 1; i < leads->len; i++)
        if (all[i].squared_distance < all[nearest].squared_distance)
            nearest = i;
    Lead lead = all[nearest];
    g_array_remove_index_fast(leads, nearest);
    return lead;
}

/* Goes down to the key's side, and notes each branch that it passes by. */
static const Node *descend(const SwKeyIndex *index, const float *key, GArray *branches)
{
    Lead start = take_nearest(branches);
    const Node *node = node_at(index, start.which);
    while (node->lower) {
        float beyond = key[node->axis] - node->border;
        Lead other = {(int)node->lower + !(beyond > 0), start.squared_distance + beyond * beyond};
        g_array_append_val(branches, other);
        node = node_at(index, node->lower + (beyond > 0));
    }
    return node;
}

static int compare_leads(gconstpointer first, gconstpointer second)
{
    const Lead *a = first, *b = second;
    return (a->squared_distance > b->squared_distance) -
           (a->squared_distance < b->squared_distance);
}

GArray *sw_key_index_search(const SwKeyIndex *index, const float key[SW_DESCRIPTOR_KEY_SIZE],
                            int last)
{
    g_autoptr(GArray) branches = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(Lead)), 1);
    g_autoptr(GArray) read = g_array_new(FALSE, FALSE, sizeof(Lead));
    for (int leaves = 0; leaves < LEAVES_READ && branches->len > 0; leaves++) {
        const Node *leaf = descend(index, key, branches);
        for (guint i = 0; i < leaf->count && leaf->ids[i] <= last; i++) {
            Lead lead = {leaf->ids[i]};
            for (int axis = 0; axis < SW_DESCRIPTOR_KEY_SIZE; axis++)
                lead.squared_distance += powf(key_of(index, lead.which)[axis] - key[axis], 2);
            g_array_append_val(read, lead);
        }
    }
    g_array_sort(read, compare_leads);
    GArray *ids = g_array_sized_new(FALSE, FALSE, sizeof(int), read->len);
    for (guint i = 0; i < read->len; i++)
        g_array_append_val(ids, g_array_index(read, Lead, i).which);
    return ids;
}

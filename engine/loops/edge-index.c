#include "loops/edge-index.h"

/* An entry is 1 more than a place among the factors, or 0. */
typedef struct {
    guint step;    /* the entry of the step that leads here */
    GArray *chain; /* the ids of all in its chain, in order; borrowed */
    int rank;      /* its place among those */
} Node;

struct SwEdgeIndex {
    GArray *factors; /* for the edges in every state; `edge` holds the id */
    SwPaths *paths;
    GArray *nodes; /* Node per keyframe */
    GPtrArray *chains;
    GArray *loops; /* an entry per loop */
    GArray *nearby;
};

SwEdgeIndex *sw_edge_index_new(void)
{
    SwEdgeIndex *index = g_new(SwEdgeIndex, 1);
    index->factors = g_array_new(FALSE, FALSE, sizeof(SwFactor));
    index->paths = sw_paths_new(index->factors, 0);
    index->nodes = g_array_new(FALSE, TRUE, sizeof(Node));
    index->chains = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    index->loops = g_array_new(FALSE, TRUE, sizeof(guint));
    index->nearby = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    return index;
}

void sw_edge_index_free(SwEdgeIndex *index)
{
    if (!index)
        return;
    sw_paths_free(index->paths);
    g_array_unref(index->factors);
    g_array_unref(index->nodes);
    g_ptr_array_unref(index->chains);
    g_array_unref(index->loops);
    g_array_unref(index->nearby);
    g_free(index);
}

static Node *node_of(const SwEdgeIndex *index, int keyframe)
{
    return (guint)keyframe < index->nodes->len ? &g_array_index(index->nodes, Node, keyframe)
                                               : NULL;
}

static const SwFactor *step_to(const SwEdgeIndex *index, int keyframe)
{
    const Node *node = node_of(index, keyframe);
    return node && node->step ? &g_array_index(index->factors, SwFactor, node->step - 1) : NULL;
}

/* FALSE if `entry` is that of another edge. */
static gboolean enter(SwEdgeIndex *index, guint *entry, const SwEdge *edge)
{
    if (*entry) {
        SwFactor *known = &g_array_index(index->factors, SwFactor, *entry - 1);
        known->muted = !sw_edge_is_in_use(edge);
        return known->edge == (guint)edge->id && known->from == edge->from && known->to == edge->to;
    }
    SwFactor factor;
    if (sw_factor_from_edge(edge, index->nodes->len, &factor, &(SwEdgeFaults){0})) {
        factor.edge = edge->id;
        *entry = g_array_append_val(index->factors, factor)->len;
    }
    return TRUE;
}

/* A keyframe begins a chain unless its step comes from the end of one. */
static void append_to_chain(SwEdgeIndex *index, int keyframe)
{
    const SwFactor *step = step_to(index, keyframe);
    Node *node = node_of(index, keyframe);
    if (step && step->from < keyframe && sw_edge_index_along(index, step->from, 1) < 0) {
        node->chain = node_of(index, step->from)->chain;
    } else {
        node->chain = g_array_new(FALSE, FALSE, sizeof(int));
        g_ptr_array_add(index->chains, node->chain);
    }
    node->rank = (int)node->chain->len;
    g_array_append_val(node->chain, keyframe);
}

/* FALSE if an edge or a keyframe is gone. */
static gboolean catch_up(SwEdgeIndex *index, const GArray *edges, guint n_keyframes)
{
    guint n_known = index->nodes->len, n_loops = 0;
    gboolean whole = n_keyframes >= n_known;
    g_array_set_size(index->nodes, n_keyframes);
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        if (edge->kind == SW_EDGE_LOOP) {
            if (n_loops == index->loops->len)
                g_array_set_size(index->loops, n_loops + 1);
            whole &= enter(index, &g_array_index(index->loops, guint, n_loops++), edge);
        } else if (node_of(index, edge->to)) {
            whole &= enter(index, &node_of(index, edge->to)->step, edge);
        }
    }
    for (guint id = n_known; id < n_keyframes; id++)
        append_to_chain(index, (int)id);
    return whole && n_loops == index->loops->len;
}

void sw_edge_index_update(SwEdgeIndex *index, const GArray *edges, guint n_keyframes, int to)
{
    if (!catch_up(index, edges, n_keyframes)) {
        sw_paths_free(index->paths);
        index->paths = sw_paths_new(g_array_set_size(index->factors, 0), 0);
        g_array_set_size(index->nodes, 0);
        g_ptr_array_set_size(index->chains, 0);
        g_array_set_size(index->loops, 0);
        catch_up(index, edges, n_keyframes);
    }
    sw_paths_extend(index->paths, n_keyframes);
    sw_paths_search(index->paths, to);

    g_array_set_size(index->nearby, 0);
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        if (edge->kind == SW_EDGE_LOOP &&
            sw_edge_index_steps_between(index, edge->to, to) < SW_EDGE_INDEX_REACH)
            g_array_append_vals(index->nearby, edge, 1);
    }
}

int sw_edge_index_rank(const SwEdgeIndex *index, int keyframe)
{
    return node_of(index, keyframe)->rank;
}

int sw_edge_index_along(const SwEdgeIndex *index, int keyframe, int steps)
{
    const Node *node = node_of(index, keyframe);
    guint rank = (guint)(node->rank + steps);
    return rank < node->chain->len ? g_array_index(node->chain, int, rank) : -1;
}

int sw_edge_index_steps_between(const SwEdgeIndex *index, int first, int second)
{
    const Node *a = node_of(index, first), *b = node_of(index, second);
    return a && b && a->chain == b->chain ? ABS(a->rank - b->rank) : SW_UNCHAINED;
}

static gboolean is_sure(const SwFactor *step, double metres)
{
    SwMat6 spread;
    return sw_mat6_invert(step->information, &spread) &&
           sqrt(spread.m[0][0] + spread.m[1][1] + spread.m[2][2]) <= metres;
}

const SwFactor *sw_edge_index_sure_step_to(const SwEdgeIndex *index, int keyframe, double metres)
{
    const SwFactor *step = step_to(index, keyframe);
    return step && !step->muted && is_sure(step, metres) ? step : NULL;
}

gboolean sw_edge_index_predict(SwEdgeIndex *index, int from, SwPathPrediction *prediction)
{
    return sw_paths_predict(index->paths, from, prediction);
}

GArray *sw_edge_index_unsure_steps(SwEdgeIndex *index, int from, double metres)
{
    if (!sw_paths_predict(index->paths, from, &(SwPathPrediction){0}))
        return NULL;
    GArray *steps = g_array_new(FALSE, FALSE, sizeof(SwFactor));
    for (const SwFactor *link; (link = sw_paths_towards_root(index->paths, from));) {
        if (!link->loop && !is_sure(link, metres))
            g_array_append_vals(steps, link, 1);
        from = link->from == from ? link->to : link->from;
    }
    return steps;
}

const GArray *sw_edge_index_loops_nearby(const SwEdgeIndex *index)
{
    return index->nearby;
}

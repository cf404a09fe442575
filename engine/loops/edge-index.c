#include "loops/edge-index.h"

struct SwEdgeIndex {
    GArray *constraints; /* for the edges in every state; `edge` holds the id */
    SwPaths *paths;
    GArray *steps, *loops; /* guint per keyframe and per loop: 1 + its constraint's place, or 0 */
    GArray *nearby;
};

SwEdgeIndex *sw_edge_index_new(void)
{
    SwEdgeIndex *index = g_new(SwEdgeIndex, 1);
    index->constraints = g_array_new(FALSE, FALSE, sizeof(SwConstraint));
    index->paths = sw_paths_new(index->constraints, 0);
    index->steps = g_array_new(FALSE, TRUE, sizeof(guint));
    index->loops = g_array_new(FALSE, TRUE, sizeof(guint));
    index->nearby = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    return index;
}

void sw_edge_index_free(SwEdgeIndex *index)
{
    if (!index)
        return;
    sw_paths_free(index->paths);
    g_array_unref(index->constraints);
    g_array_unref(index->steps);
    g_array_unref(index->loops);
    g_array_unref(index->nearby);
    g_free(index);
}

/* FALSE if `entry` is that of another edge. */
static gboolean enter(SwEdgeIndex *index, guint *entry, const SwEdge *edge)
{
    if (*entry) {
        SwConstraint *known = &g_array_index(index->constraints, SwConstraint, *entry - 1);
        known->muted = !sw_edge_is_in_use(edge);
        return known->edge == (guint)edge->id && known->from == edge->from && known->to == edge->to;
    }
    SwConstraint constraint;
    if (sw_constraint_from_edge(edge, index->steps->len, &constraint, &(SwConstraintFaults){0})) {
        constraint.edge = edge->id;
        *entry = g_array_append_val(index->constraints, constraint)->len;
    }
    return TRUE;
}

/* FALSE if an edge is gone. */
static gboolean catch_up(SwEdgeIndex *index, const GArray *edges, guint n_keyframes, int to)
{
    gboolean whole = n_keyframes >= index->steps->len;
    g_array_set_size(index->steps, n_keyframes);
    g_array_set_size(index->nearby, 0);
    guint n_loops = 0;
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        if (edge->kind == SW_EDGE_LOOP) {
            if (n_loops == index->loops->len)
                g_array_set_size(index->loops, n_loops + 1);
            whole &= enter(index, &g_array_index(index->loops, guint, n_loops++), edge);
            if (ABS(edge->to - to) < SW_EDGE_INDEX_REACH)
                g_array_append_vals(index->nearby, edge, 1);
        } else if ((guint)edge->to < n_keyframes) {
            whole &= enter(index, &g_array_index(index->steps, guint, edge->to), edge);
        }
    }
    return whole && n_loops == index->loops->len;
}

void sw_edge_index_update(SwEdgeIndex *index, const GArray *edges, guint n_keyframes, int to)
{
    if (!catch_up(index, edges, n_keyframes, to)) {
        sw_paths_free(index->paths);
        index->paths = sw_paths_new(g_array_set_size(index->constraints, 0), 0);
        g_array_set_size(index->steps, 0);
        g_array_set_size(index->loops, 0);
        catch_up(index, edges, n_keyframes, to);
    }
    sw_paths_extend(index->paths, n_keyframes);
    sw_paths_search(index->paths, to);
}

const SwConstraint *sw_edge_index_sure_step_to(const SwEdgeIndex *index, int keyframe,
                                               double metres)
{
    guint entry =
        (guint)keyframe < index->steps->len ? g_array_index(index->steps, guint, keyframe) : 0;
    const SwConstraint *step =
        entry ? &g_array_index(index->constraints, SwConstraint, entry - 1) : NULL;
    SwMat6 spread;
    gboolean sure = step && !step->muted && sw_mat6_invert(step->information, &spread) &&
                    sqrt(spread.m[0][0] + spread.m[1][1] + spread.m[2][2]) <= metres;
    return sure ? step : NULL;
}

gboolean sw_edge_index_predict(SwEdgeIndex *index, int from, SwPrediction *prediction)
{
    return sw_paths_predict(index->paths, from, prediction);
}

const GArray *sw_edge_index_loops_nearby(const SwEdgeIndex *index)
{
    return index->nearby;
}

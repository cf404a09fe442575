#include "loops/ledger.h"

struct SwLedger {
    GArray *constraints; /* for the edges in every state; `edge` holds the id */
    SwPaths *paths;
    GArray *steps, *loops; /* guint per keyframe and per loop: 1 + its constraint's place, or 0 */
    GArray *nearby;
};

SwLedger *sw_ledger_new(void)
{
    SwLedger *ledger = g_new(SwLedger, 1);
    ledger->constraints = g_array_new(FALSE, FALSE, sizeof(SwConstraint));
    ledger->paths = sw_paths_new(ledger->constraints, 0);
    ledger->steps = g_array_new(FALSE, TRUE, sizeof(guint));
    ledger->loops = g_array_new(FALSE, TRUE, sizeof(guint));
    ledger->nearby = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    return ledger;
}

void sw_ledger_free(SwLedger *ledger)
{
    if (!ledger)
        return;
    sw_paths_free(ledger->paths);
    g_array_unref(ledger->constraints);
    g_array_unref(ledger->steps);
    g_array_unref(ledger->loops);
    g_array_unref(ledger->nearby);
    g_free(ledger);
}

/* FALSE if `entry` is that of another edge. */
static gboolean enter(SwLedger *ledger, guint *entry, const SwEdge *edge)
{
    if (*entry) {
        SwConstraint *known = &g_array_index(ledger->constraints, SwConstraint, *entry - 1);
        known->muted = !sw_edge_is_in_use(edge);
        return known->edge == (guint)edge->id && known->from == edge->from && known->to == edge->to;
    }
    SwConstraint constraint;
    if (sw_constraint_from_edge(edge, ledger->steps->len, &constraint, &(SwConstraintFaults){0})) {
        constraint.edge = edge->id;
        *entry = g_array_append_val(ledger->constraints, constraint)->len;
    }
    return TRUE;
}

/* FALSE if an edge is gone. */
static gboolean catch_up(SwLedger *ledger, const GArray *edges, guint n_keyframes, int to)
{
    gboolean whole = n_keyframes >= ledger->steps->len;
    g_array_set_size(ledger->steps, n_keyframes);
    g_array_set_size(ledger->nearby, 0);
    guint n_loops = 0;
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        if (edge->kind == SW_EDGE_LOOP) {
            if (n_loops == ledger->loops->len)
                g_array_set_size(ledger->loops, n_loops + 1);
            whole &= enter(ledger, &g_array_index(ledger->loops, guint, n_loops++), edge);
            if (ABS(edge->to - to) < SW_LEDGER_REACH)
                g_array_append_vals(ledger->nearby, edge, 1);
        } else if ((guint)edge->to < n_keyframes) {
            whole &= enter(ledger, &g_array_index(ledger->steps, guint, edge->to), edge);
        }
    }
    return whole && n_loops == ledger->loops->len;
}

void sw_ledger_update(SwLedger *ledger, const GArray *edges, guint n_keyframes, int to)
{
    if (!catch_up(ledger, edges, n_keyframes, to)) {
        sw_paths_free(ledger->paths);
        ledger->paths = sw_paths_new(g_array_set_size(ledger->constraints, 0), 0);
        g_array_set_size(ledger->steps, 0);
        g_array_set_size(ledger->loops, 0);
        catch_up(ledger, edges, n_keyframes, to);
    }
    sw_paths_extend(ledger->paths, n_keyframes);
    sw_paths_search(ledger->paths, to);
}

const SwConstraint *sw_ledger_sure_step_to(const SwLedger *ledger, int keyframe, double metres)
{
    guint entry =
        (guint)keyframe < ledger->steps->len ? g_array_index(ledger->steps, guint, keyframe) : 0;
    const SwConstraint *step =
        entry ? &g_array_index(ledger->constraints, SwConstraint, entry - 1) : NULL;
    SwMat6 spread;
    gboolean sure = step && !step->muted && sw_mat6_invert(step->information, &spread) &&
                    sqrt(spread.m[0][0] + spread.m[1][1] + spread.m[2][2]) <= metres;
    return sure ? step : NULL;
}

gboolean sw_ledger_predict(SwLedger *ledger, int from, SwPrediction *prediction)
{
    return sw_paths_predict(ledger->paths, from, prediction);
}

const GArray *sw_ledger_loops_nearby(const SwLedger *ledger)
{
    return ledger->nearby;
}

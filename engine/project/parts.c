/* Union-find with path halving. */
#include "project/parts.h"

#include "loops/registration.h"

struct SwParts {
    int *parents;
};

gboolean sw_edge_is_trusted(const SwEdge *edge)
{
    if (edge->state != SW_EDGE_ACCEPTED)
        return FALSE;
    return edge->kind == SW_EDGE_LOOP ? !edge->contradicts && edge->overlap >= SW_LEAST_OVERLAP
                                      : !sw_edge_is_loose(edge);
}

static gboolean is_left_out(const SwEdge *edge, const gboolean *is_cut)
{
    if (edge->kind != SW_EDGE_LOOP)
        return is_cut[edge->to];
    return edge->origin == SW_EDGE_AUTOMATIC && edge->decided_by == SW_DECIDED_BY_PROGRAM;
}

SwParts *sw_parts_new(const SwMap *map, const gboolean *is_cut)
{
    SwParts *parts = g_new(SwParts, 1);
    parts->parents = g_new(int, map->n_keyframes);
    for (guint id = 0; id < map->n_keyframes; id++)
        parts->parents[id] = (int)id;
    for (guint i = 0; i < map->n_edges; i++) {
        const SwEdge *edge = &map->edges[i];
        if (sw_edge_is_trusted(edge) && !(is_cut && is_left_out(edge, is_cut)))
            sw_parts_join(parts, edge->from, edge->to);
    }
    return parts;
}

void sw_parts_free(SwParts *parts)
{
    if (parts)
        g_free(parts->parents);
    g_free(parts);
}

int sw_parts_find(SwParts *parts, int keyframe)
{
    int *parents = parts->parents;
    while (parents[keyframe] != keyframe) {
        parents[keyframe] = parents[parents[keyframe]];
        keyframe = parents[keyframe];
    }
    return keyframe;
}

void sw_parts_join(SwParts *parts, int first, int second)
{
    int a = sw_parts_find(parts, first), b = sw_parts_find(parts, second);
    parts->parents[MAX(a, b)] = MIN(a, b);
}

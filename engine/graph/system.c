#include "graph/system.h"

gboolean sw_system_init(SwSystem *system, const GArray *constraints, const gboolean *fixed,
                        guint n_nodes, int width)
{
    *system = (SwSystem){.unknowns = g_new(int, n_nodes)};
    for (guint i = 0; i < n_nodes; i++)
        system->unknowns[i] = fixed[i] ? SW_FIXED : system->n_unknowns++;

    g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(SwBlockIndex));
    for (guint i = 0; i < constraints->len; i++) {
        const SwConstraint *constraint = &g_array_index(constraints, SwConstraint, i);
        SwBlockIndex link = {system->unknowns[constraint->from], system->unknowns[constraint->to]};
        if (link.row != SW_FIXED && link.column != SW_FIXED)
            g_array_append_val(links, link);
    }
    system->matrix = sw_sparse_new(system->n_unknowns, width, links);
    return system->matrix != NULL;
}

void sw_system_clear(SwSystem *system)
{
    g_clear_pointer(&system->matrix, sw_sparse_free);
    g_clear_pointer(&system->unknowns, g_free);
}

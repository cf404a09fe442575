#include "graph/system.h"

gboolean sw_system_init(SwSystem *system, const GArray *factors, const gboolean *fixed,
                        guint n_variables, int width)
{
    *system = (SwSystem){.unknowns = g_new(int, n_variables)};
    for (guint i = 0; i < n_variables; i++)
        system->unknowns[i] = fixed[i] ? SW_FIXED : system->n_unknowns++;

    g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(SwBlockIndex));
    for (guint i = 0; i < factors->len; i++) {
        const SwFactor *factor = &g_array_index(factors, SwFactor, i);
        SwBlockIndex link = {sw_system_unknown(system, factor->from), system->unknowns[factor->to]};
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

/* A sparse system with a block for each variable that is free to move. */
#pragma once

#include "graph/factor.h"
#include "graph/sparse.h"

#define SW_FIXED (-1)

typedef struct {
    int n_unknowns;
    int *unknowns; /* each variable's block, or SW_FIXED */
    SwSparse *matrix;
} SwSystem;

/* With the pattern of `factors`, in blocks of `width`. FALSE if memory runs out; clear it
 * either way. */
gboolean sw_system_init(SwSystem *system, const GArray *factors, const gboolean *fixed,
                        guint n_variables, int width);
void sw_system_clear(SwSystem *system);

/* A factor on one variable has nothing at its other end, which is as good as fixed. */
static inline int sw_system_unknown(const SwSystem *system, int variable)
{
    return variable == SW_NO_VARIABLE ? SW_FIXED : system->unknowns[variable];
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSystem, sw_system_clear)

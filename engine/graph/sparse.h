/* Symmetric systems of 6x6 blocks whose pattern stays fixed, solved by CHOLMOD.
 *
 * The pattern is ordered and analysed once. Solving starts no threads and calls no BLAS, so it
 * gives the same bits on every run. */
#pragma once

#include "graph/mat6.h"

typedef struct SwSparse SwSparse;

typedef struct {
    int row, column;
} SwBlockIndex;

/* `size` blocks a side. `links` (of SwBlockIndex) names those off the diagonal, from either
 * triangle and with repeats. NULL if memory runs out. */
SwSparse *sw_sparse_new(int size, const GArray *links);
void sw_sparse_free(SwSparse *sparse);

void sw_sparse_zero(SwSparse *sparse);

/* Adds to a block of the pattern, and so to its mirror image. */
void sw_sparse_add(SwSparse *sparse, int row, int column, const SwMat6 *block);

/* Solves (A + damping diag(A)) x = b, and keeps A. FALSE if that is not positive definite, or if
 * memory runs out. */
gboolean sw_sparse_solve(SwSparse *sparse, double damping, const double *b, double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwSparse, sw_sparse_free)

/* Symmetric systems of square blocks whose pattern stays fixed, solved by CHOLMOD.
 *
 * The pattern is ordered and analysed once. Solving starts no threads and calls no BLAS, so it
 * gives the same bits on every run. */
#pragma once

#include <glib.h>

typedef struct SwSparse SwSparse;

typedef struct {
    int row, column;
} SwBlockIndex;

/* `size` blocks a side, each of `width` numbers a side. `links` (of SwBlockIndex) names those off
 * the diagonal, from either triangle and with repeats. NULL if memory runs out. */
SwSparse *sw_sparse_new(int size, int width, const GArray *links);
void sw_sparse_free(SwSparse *sparse);

void sw_sparse_zero(SwSparse *sparse);

/* Adds `block`, row by row, to a block of the pattern, and so to its mirror image. */
void sw_sparse_add(SwSparse *sparse, int row, int column, const double *block);

/* Factorises A + damping diag(A), and keeps A. FALSE if that is not positive definite, or if memory
 * runs out. */
gboolean sw_sparse_factor(SwSparse *sparse, double damping);

/* Solves for x with the last factorisation; it may be `b` itself. FALSE if memory runs out. */
gboolean sw_sparse_solve(SwSparse *sparse, const double *b, double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwSparse, sw_sparse_free)

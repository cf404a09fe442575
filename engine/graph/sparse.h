/* Symmetric systems of square blocks whose pattern stays fixed, solved by Cholesky's method.
 *
 * CHOLMOD orders and analyses the pattern, once. The numbers are then factorised block by block,
 * which is several times quicker than CHOLMOD is without a tuned BLAS, starts no threads, and gives
 * the same bits on every run. */
#pragma once

#include <glib.h>

typedef struct SwSparse SwSparse;

typedef struct {
    int row, column;
} SwBlockIndex;

/* `size` blocks a side, each of `width` (3 or 6) numbers a side. `links` (of SwBlockIndex) names
 * those off the diagonal, from either triangle and with repeats. NULL if memory runs out. */
SwSparse *sw_sparse_new(int size, int width, const GArray *links);
void sw_sparse_free(SwSparse *sparse);

void sw_sparse_zero(SwSparse *sparse);

/* Adds `block`, row by row, to a block of the pattern, and so to its mirror image. */
void sw_sparse_add(SwSparse *sparse, int row, int column, const double *block);

/* Factorises A + damping diag(A), and keeps A. FALSE if that is not positive definite. */
gboolean sw_sparse_factor(SwSparse *sparse, double damping);

/* Solves for x with the last factorisation; it may be `b` itself. */
void sw_sparse_solve(SwSparse *sparse, const double *b, double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwSparse, sw_sparse_free)

/* Small dense symmetric matrices of n x n doubles, row by row. Nothing here allocates. */
#pragma once

#include <glib.h>

/* Replaces the lower triangle of `a` by L, where a = L L'. FALSE if not positive definite. */
gboolean sw_dense_factor(int n, double *a);

/* Replaces `b` by the x of L L' x = b. */
void sw_dense_solve(int n, const double *factor, double *b);

/* Destroys `a`. FALSE if it is not positive definite. */
gboolean sw_dense_invert(int n, double *a, double *inverse);

/* Eigenvalues in rising order, with their unit vectors as the rows of `vectors`. Destroys `a`. */
void sw_dense_eigen(int n, double *a, double *values, double *vectors);

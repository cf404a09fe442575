#include "graph/sparse.h"

#include "base/dense.h"

#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>

#define END (-1)

struct SwSparse {
    int size, width;
    int *places; /* of each block row in the order of elimination, in which all else is stored */

    /* The blocks of the factor, column by column: the diagonal one, then by rising row. The matrix
     * is kept in the same pattern. */
    int *starts, *rows;
    double *matrix, *factor;

    double *vector;
    int *slots;            /* per row: its block in the column at hand */
    int *waiting, *queued; /* per row, a list of the columns whose next block lies in it */
    int *next_block;       /* per column */
};

/* The pattern with one number for each block, and values that are sure to have a factor. */
static cholmod_sparse *outline(int size, const GArray *links, cholmod_common *common)
{
    cholmod_triplet *entries =
        cholmod_allocate_triplet(size, size, size + links->len, 1, CHOLMOD_REAL, common);
    if (!entries)
        return NULL;
    for (; entries->nnz < size + links->len; entries->nnz++) {
        int i = (int)entries->nnz;
        SwBlockIndex at =
            i < size ? (SwBlockIndex){i, i} : g_array_index(links, SwBlockIndex, i - size);
        ((int *)entries->i)[i] = at.row;
        ((int *)entries->j)[i] = at.column;
        ((double *)entries->x)[i] = i < size;
    }
    cholmod_sparse *matrix = cholmod_triplet_to_sparse(entries, 0, common);
    cholmod_free_triplet(&entries, common);
    return matrix;
}

static void copy_pattern(SwSparse *sparse, const cholmod_factor *factor)
{
    const int *order = factor->Perm, *starts = factor->p, *counts = factor->nz;
    sparse->rows = g_new(int, factor->nzmax);
    for (int j = 0; j < sparse->size; j++) {
        sparse->places[order[j]] = j;
        sparse->starts[j + 1] = sparse->starts[j] + counts[j];
        memcpy(sparse->rows + sparse->starts[j], (const int *)factor->i + starts[j],
               counts[j] * sizeof(int));
    }
}

static gboolean analyze(SwSparse *sparse, const GArray *links)
{
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SIMPLICIAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_AMD;

    cholmod_sparse *matrix = outline(sparse->size, links, &common);
    cholmod_factor *factor = matrix ? cholmod_analyze(matrix, &common) : NULL;
    gboolean done = factor && cholmod_factorize(matrix, factor, &common);
    if (done)
        copy_pattern(sparse, factor);
    cholmod_free_factor(&factor, &common);
    cholmod_free_sparse(&matrix, &common);
    cholmod_finish(&common);
    return done;
}

static gsize count_numbers(const SwSparse *sparse)
{
    return (gsize)sparse->starts[sparse->size] * sparse->width * sparse->width;
}

SwSparse *sw_sparse_new(int size, int width, const GArray *links)
{
    g_assert(width == 3 || width == 6);
    g_autoptr(SwSparse) sparse = g_new(SwSparse, 1);
    *sparse = (SwSparse){size,
                         width,
                         g_new(int, size),
                         g_new0(int, size + 1),
                         .vector = g_new(double, (gsize)size *width),
                         .slots = g_new(int, size),
                         .waiting = g_new(int, size),
                         .queued = g_new(int, size),
                         .next_block = g_new(int, size)};
    if (size > 0 && !analyze(sparse, links))
        return NULL;
    sparse->matrix = g_try_new0(double, count_numbers(sparse) + 1);
    sparse->factor = g_try_new(double, count_numbers(sparse) + 1);
    return sparse->matrix && sparse->factor ? g_steal_pointer(&sparse) : NULL;
}

void sw_sparse_free(SwSparse *sparse)
{
    if (!sparse)
        return;
    gpointer arrays[] = {sparse->places, sparse->starts,    sparse->rows,  sparse->matrix,
                         sparse->factor, sparse->vector,    sparse->slots, sparse->waiting,
                         sparse->queued, sparse->next_block};
    for (gsize i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    g_free(sparse);
}

void sw_sparse_zero(SwSparse *sparse)
{
    memset(sparse->matrix, 0, count_numbers(sparse) * sizeof(double));
}

static int compare_rows(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

void sw_sparse_add(SwSparse *sparse, int row, int column, const double *block)
{
    row = sparse->places[row];
    column = sparse->places[column];
    int width = sparse->width, lower = MAX(row, column);
    const int *start = &sparse->starts[MIN(row, column)];
    const int *found =
        bsearch(&lower, sparse->rows + start[0], start[1] - start[0], sizeof(int), compare_rows);
    double *values = sparse->matrix + (found - sparse->rows) * width * width;
    for (int i = 0; i < width; i++)
        for (int j = 0; j < width; j++)
            values[i * width + j] += block[row >= column ? i * width + j : j * width + i];
}

static double *factor_block(const SwSparse *sparse, int block)
{
    return sparse->factor + (gsize)block * sparse->width * sparse->width;
}

/* c -= a b. Nearly all the time goes here, so it is compiled for each width. */
G_ALWAYS_INLINE static inline void
subtract_product(int width, double *restrict c, const double *restrict a, const double *restrict b)
{
    for (int i = 0; i < width; i++, a += width, c += width) {
#pragma GCC unroll 6
        for (int j = 0; j < width; j++) {
            double sum = c[j];
#pragma GCC unroll 6
            for (int k = 0; k < width; k++)
                sum -= a[k] * b[k * width + j];
            c[j] = sum;
        }
    }
}

/* Lists a finished column under the row of one of its blocks, if it has that many. */
static void enqueue(SwSparse *sparse, int column, int block)
{
    if (block == sparse->starts[column + 1])
        return;
    sparse->next_block[column] = block;
    sparse->queued[column] = sparse->waiting[sparse->rows[block]];
    sparse->waiting[sparse->rows[block]] = column;
}

/* Takes an earlier column's part out of the column at hand. */
static void subtract_column(SwSparse *sparse, int earlier)
{
    int width = sparse->width, first = sparse->next_block[earlier];
    double turned[6 * 6] = {0};
    for (int i = 0; i < width; i++)
        for (int j = 0; j < width; j++)
            turned[j * width + i] = factor_block(sparse, first)[i * width + j];
    for (int block = first; block < sparse->starts[earlier + 1]; block++) {
        double *target = factor_block(sparse, sparse->slots[sparse->rows[block]]);
        if (width == 6)
            subtract_product(6, target, factor_block(sparse, block), turned);
        else
            subtract_product(3, target, factor_block(sparse, block), turned);
    }
    enqueue(sparse, earlier, first + 1);
}

/* Replaces each of `count` vectors by the x of `lower` x = that vector. */
static void substitute(int width, const double *lower, double *vectors, gsize count)
{
    for (int i = 0; i < width; i++) {
        double inverse = 1 / lower[i * width + i];
        for (double *x = vectors; x < vectors + count * width; x += width) {
            for (int k = 0; k < i; k++)
                x[i] -= lower[i * width + k] * x[k];
            x[i] *= inverse;
        }
    }
}

static gboolean factor_column(SwSparse *sparse, int column, double damping)
{
    int width = sparse->width, first = sparse->starts[column], end = sparse->starts[column + 1];
    double *diagonal = factor_block(sparse, first);
    memcpy(diagonal, sparse->matrix + (diagonal - sparse->factor),
           (gsize)(end - first) * width * width * sizeof(double));
    /* An unknown that nothing holds stays where it is. */
    for (int i = 0; i < width * width; i += width + 1)
        diagonal[i] = diagonal[i] == 0 ? 1 : diagonal[i] * (1 + damping);

    for (int block = first; block < end; block++)
        sparse->slots[sparse->rows[block]] = block;
    while (sparse->waiting[column] != END) {
        int earlier = sparse->waiting[column];
        sparse->waiting[column] = sparse->queued[earlier];
        subtract_column(sparse, earlier);
    }
    if (!sw_dense_factor(width, diagonal))
        return FALSE;
    substitute(width, diagonal, factor_block(sparse, first + 1), (gsize)(end - first - 1) * width);
    enqueue(sparse, column, first + 1);
    return TRUE;
}

gboolean sw_sparse_factor(SwSparse *sparse, double damping)
{
    for (int j = 0; j < sparse->size; j++)
        sparse->waiting[j] = END;
    for (int j = 0; j < sparse->size; j++)
        if (!factor_column(sparse, j, damping))
            return FALSE;
    return TRUE;
}

static double *part_of(const SwSparse *sparse, int row)
{
    return sparse->vector + (gsize)row * sparse->width;
}

static void solve_forwards(SwSparse *sparse, int column)
{
    int width = sparse->width;
    double *own = part_of(sparse, column);
    substitute(width, factor_block(sparse, sparse->starts[column]), own, 1);
    for (int block = sparse->starts[column] + 1; block < sparse->starts[column + 1]; block++) {
        const double *values = factor_block(sparse, block);
        double *other = part_of(sparse, sparse->rows[block]);
        for (int k = 0; k < width; k++)
            for (int i = 0; i < width; i++)
                other[i] -= values[i * width + k] * own[k];
    }
}

static void solve_backwards(SwSparse *sparse, int column)
{
    int width = sparse->width;
    double *own = part_of(sparse, column);
    for (int block = sparse->starts[column + 1] - 1; block >= sparse->starts[column]; block--) {
        const double *values = factor_block(sparse, block);
        const double *other = part_of(sparse, sparse->rows[block]);
        for (int i = width - 1; i >= 0; i--) {
            if (other == own)
                own[i] /= values[i * width + i];
            for (int k = 0; k < (other == own ? i : width); k++)
                own[k] -= values[i * width + k] * other[i];
        }
    }
}

void sw_sparse_solve(SwSparse *sparse, const double *b, double *x)
{
    gsize width = sparse->width;
    for (int i = 0; i < sparse->size; i++)
        memcpy(part_of(sparse, sparse->places[i]), b + i * width, width * sizeof *b);
    for (int j = 0; j < sparse->size; j++)
        solve_forwards(sparse, j);
    for (int j = sparse->size - 1; j >= 0; j--)
        solve_backwards(sparse, j);
    for (int i = 0; i < sparse->size; i++)
        memcpy(x + i * width, part_of(sparse, sparse->places[i]), width * sizeof *x);
}

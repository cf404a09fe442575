#include "graph/sparse.h"

#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>

struct SwSparse {
    cholmod_common common;
    cholmod_sparse *matrix; /* the upper blocks, each stored whole, column by column */
    cholmod_factor *factor;
    cholmod_dense *right_side, *solution, *work[2];
    double *diagonal;
    int width;
};

static int compare_blocks(gconstpointer first, gconstpointer second)
{
    const SwBlockIndex *a = first, *b = second;
    return a->column != b->column ? a->column - b->column : a->row - b->row;
}

/* Each block of the upper triangle once, by column and then by row. */
static GArray *list_blocks(int size, const GArray *links)
{
    GArray *blocks = g_array_sized_new(FALSE, FALSE, sizeof(SwBlockIndex), size + links->len);
    for (int i = 0; i < size; i++)
        g_array_append_vals(blocks, &(SwBlockIndex){i, i}, 1);
    for (guint i = 0; i < links->len; i++) {
        SwBlockIndex link = g_array_index(links, SwBlockIndex, i);
        SwBlockIndex upper = {MIN(link.row, link.column), MAX(link.row, link.column)};
        g_array_append_val(blocks, upper);
    }
    g_array_sort(blocks, compare_blocks);

    SwBlockIndex *list = (SwBlockIndex *)blocks->data;
    guint kept = 0;
    for (guint i = 0; i < blocks->len; i++)
        if (kept == 0 || compare_blocks(&list[kept - 1], &list[i]) != 0)
            list[kept++] = list[i];
    return g_array_set_size(blocks, kept);
}

static void write_pattern(cholmod_sparse *matrix, int width, const GArray *blocks)
{
    const SwBlockIndex *list = (const SwBlockIndex *)blocks->data;
    int *starts = matrix->p, *rows = matrix->i, filled = 0;
    for (guint first = 0, last = 0; last < blocks->len; last++) {
        if (list[last].row != list[last].column)
            continue;
        for (int column = 0; column < width; column++) {
            for (guint block = first; block <= last; block++)
                for (int row = 0; row < width; row++)
                    rows[filled++] = width * list[block].row + row;
            starts[width * list[last].column + column + 1] = filled;
        }
        first = last + 1;
    }
}

SwSparse *sw_sparse_new(int size, int width, const GArray *links)
{
    g_autoptr(SwSparse) sparse = g_new0(SwSparse, 1);
    sparse->width = width;
    cholmod_common *common = &sparse->common;
    cholmod_start(common);
    common->print = 0;
    common->supernodal = CHOLMOD_SIMPLICIAL;
    common->final_ll = TRUE; /* L D L' would pass an indefinite matrix */
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_AMD;

    g_autoptr(GArray) blocks = list_blocks(size, links);
    gsize side = (gsize)width * size;
    sparse->diagonal = g_new(double, side);
    sparse->right_side = cholmod_zeros(side, 1, CHOLMOD_REAL, common);
    sparse->matrix = cholmod_allocate_sparse(side, side, (gsize)width * width * blocks->len, TRUE,
                                             TRUE, 1, CHOLMOD_REAL, common);
    if (!sparse->matrix || !sparse->right_side)
        return NULL;
    write_pattern(sparse->matrix, width, blocks);
    sw_sparse_zero(sparse);
    sparse->factor = cholmod_analyze(sparse->matrix, common);
    return sparse->factor ? g_steal_pointer(&sparse) : NULL;
}

void sw_sparse_free(SwSparse *sparse)
{
    if (!sparse)
        return;
    cholmod_free_sparse(&sparse->matrix, &sparse->common);
    cholmod_free_factor(&sparse->factor, &sparse->common);
    cholmod_free_dense(&sparse->right_side, &sparse->common);
    cholmod_free_dense(&sparse->solution, &sparse->common);
    cholmod_free_dense(&sparse->work[0], &sparse->common);
    cholmod_free_dense(&sparse->work[1], &sparse->common);
    cholmod_finish(&sparse->common);
    g_free(sparse->diagonal);
    g_free(sparse);
}

void sw_sparse_zero(SwSparse *sparse)
{
    memset(sparse->matrix->x, 0, sparse->matrix->nzmax * sizeof(double));
}

static int compare_rows(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

void sw_sparse_add(SwSparse *sparse, int row, int column, const double *block)
{
    int width = sparse->width, first_row = width * MIN(row, column);
    const int *starts = (const int *)sparse->matrix->p + (gsize)width * MAX(row, column);
    const int *rows = (const int *)sparse->matrix->i + starts[0];
    const int *found = bsearch(&first_row, rows, starts[1] - starts[0], sizeof *rows, compare_rows);

    double *values = (double *)sparse->matrix->x + (found - rows);
    for (int j = 0; j < width; j++)
        for (int i = 0; i < width; i++)
            values[starts[j] + i] += block[row <= column ? i * width + j : j * width + i];
}

/* The diagonal block is the last of its column. */
static double *diagonal_entry(const SwSparse *sparse, gsize i)
{
    int end = ((const int *)sparse->matrix->p)[i + 1];
    return (double *)sparse->matrix->x + end - sparse->width + i % sparse->width;
}

gboolean sw_sparse_factor(SwSparse *sparse, double damping)
{
    gsize side = sparse->matrix->ncol;
    for (gsize i = 0; i < side; i++) {
        double *entry = diagonal_entry(sparse, i);
        sparse->diagonal[i] = *entry;
        /* An unknown that nothing holds stays where it is. */
        *entry = *entry == 0 ? 1 : *entry * (1 + damping);
    }
    gboolean factored = cholmod_factorize(sparse->matrix, sparse->factor, &sparse->common) &&
                        sparse->factor->minor == side;
    for (gsize i = 0; i < side; i++)
        *diagonal_entry(sparse, i) = sparse->diagonal[i];
    return factored;
}

gboolean sw_sparse_solve(SwSparse *sparse, const double *b, double *x)
{
    gsize size = sparse->matrix->ncol * sizeof(double);
    memcpy(sparse->right_side->x, b, size);
    if (!cholmod_solve2(CHOLMOD_A, sparse->factor, sparse->right_side, NULL, &sparse->solution,
                        NULL, &sparse->work[0], &sparse->work[1], &sparse->common))
        return FALSE;
    memcpy(x, sparse->solution->x, size);
    return TRUE;
}

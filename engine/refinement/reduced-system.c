#include "refinement/reduced-system.h"

#include "graph/sparse.h"

SwReducedSystem sw_reduced_system_new(guint n_bodies)
{
    return (SwReducedSystem){n_bodies, g_new0(SwMat6, (gsize)n_bodies * n_bodies),
                             g_new0(SwBodyTerms, n_bodies)};
}

void sw_reduced_system_clear(SwReducedSystem *system)
{
    g_free(system->blocks);
    g_free(system->bodies);
}

void sw_reduced_system_add_factor(SwReducedSystem *system, const SwFactor *factor,
                                  const SwPose *poses)
{
    double error[6];
    SwFactorJacobians jacobians;
    sw_factor_evaluate(factor, poses, error, &jacobians);
    const int ends[] = {factor->from, factor->to};
    const SwMat6 *slopes[] = {&jacobians.by_from, &jacobians.by_to};
    for (int a = 0; a < 2; a++) {
        SwMat6 turned = sw_mat6_transpose(slopes[a]);
        SwMat6 weighted = sw_mat6_multiply(&turned, &factor->information);
        for (int i = 0; i < 6; i++)
            for (int k = 0; k < 6; k++)
                system->bodies[ends[a]].gradient[i] += weighted.m[i][k] * error[k];
        for (int b = a; b < 2; b++) {
            SwMat6 block = sw_mat6_multiply(&weighted, slopes[b]);
            sw_mat6_add(sw_reduced_system_block(system, ends[a], ends[b]), &block, 1);
        }
    }
}

static gboolean is_zero(const SwMat6 *block)
{
    for (int i = 0; i < 6; i++)
        for (int k = 0; k < 6; k++)
            if (block->m[i][k] != 0)
                return FALSE;
    return TRUE;
}

/* The part of H for all bodies but the first, factorised; or NULL. */
static SwSparse *factorise(const SwReducedSystem *system)
{
    int size = (int)system->n_bodies - 1;
    g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(SwBlockIndex));
    for (SwBlockIndex at = {0}; at.row < size; at.row++)
        for (at.column = at.row + 1; at.column < size; at.column++)
            if (!is_zero(sw_reduced_system_block(system, at.row + 1, at.column + 1)))
                g_array_append_val(links, at);
    g_autoptr(SwSparse) matrix = sw_sparse_new(size, 6, links);
    if (!matrix)
        return NULL;
    for (int i = 0; i < size; i++)
        sw_sparse_add(matrix, i, i, (double *)sw_reduced_system_block(system, i + 1, i + 1)->m);
    for (guint i = 0; i < links->len; i++) {
        SwBlockIndex at = g_array_index(links, SwBlockIndex, i);
        sw_sparse_add(matrix, at.row, at.column,
                      (double *)sw_reduced_system_block(system, at.row + 1, at.column + 1)->m);
    }
    return sw_sparse_factor(matrix, 0) ? g_steal_pointer(&matrix) : NULL;
}

/* The elevation is one dense border of a sparse matrix, and takes a Schur complement of its own.
 * `steps` come as those for a fixed elevation. */
static SwElevationStep free_elevation(const SwReducedSystem *system, SwSparse *matrix,
                                      double *steps)
{
    gsize count = 6 * (gsize)system->n_bodies;
    g_autofree double *following = g_new0(double, count);
    for (gsize i = 6; i < count; i++)
        following[i] = -system->bodies[i / 6].with_elevation[i % 6];
    sw_sparse_solve(matrix, following + 6, following + 6);

    double gradient = system->elevation_gradient, information = system->elevation_hessian;
    for (gsize i = 6; i < count; i++) {
        double coupling = system->bodies[i / 6].with_elevation[i % 6];
        gradient += coupling * steps[i];
        information += coupling * following[i];
    }
    SwElevationStep elevation = {-gradient / information, information};
    for (gsize i = 6; i < count; i++)
        steps[i] += following[i] * elevation.step;
    return elevation;
}

gboolean sw_reduced_system_solve(const SwReducedSystem *system, double *steps,
                                 SwElevationStep *elevation)
{
    g_autoptr(SwSparse) matrix = factorise(system);
    if (!matrix)
        return FALSE;
    gsize count = 6 * (gsize)system->n_bodies;
    for (gsize i = 0; i < count; i++)
        steps[i] = i < 6 ? 0 : -system->bodies[i / 6].gradient[i % 6];
    sw_sparse_solve(matrix, steps + 6, steps + 6);
    if (elevation)
        *elevation = free_elevation(system, matrix, steps);

    double sum = 0;
    for (gsize i = 0; i < count; i++)
        sum += steps[i];
    return isfinite(sum) &&
           (!elevation || (elevation->information > 0 && isfinite(elevation->step)));
}

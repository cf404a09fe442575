#include "graph/edge-factors.h"

#include "base/dense.h"

/* What stands in for missing information: a deviation of ten metres or radians. */
#define LEAST_INFORMATION 1e-2
/* The smallest ratio of a repaired matrix's eigenvalues, well clear of rounding. */
#define LEAST_RATIO 1e-9

static gboolean is_usable(const SwEdge *edge, guint n_variables)
{
    SwQuat q = edge->from_from_to.rotation;
    return (guint)edge->from < n_variables && (guint)edge->to < n_variables &&
           edge->from != edge->to && isfinite(sw_vec3_norm(edge->from_from_to.translation)) &&
           isnormal(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
}

static SwMat6 symmetric_part(const SwMat6 *a)
{
    SwMat6 part;
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j < 6; j++) {
            double mean = (a->m[i][j] + a->m[j][i]) / 2;
            part.m[i][j] = isfinite(mean) ? mean : 0;
        }
    }
    return part;
}

/* Keeps the directions that the matrix does hold. FALSE if it needed no repair. */
static gboolean repair(SwInformation *information)
{
    SwMat6 scratch = *information;
    if (sw_dense_factor(6, (double *)scratch.m))
        return FALSE;

    double values[6];
    SwMat6 vectors, diagonal = {0};
    sw_dense_eigen(6, (double *)information->m, values, (double *)vectors.m);
    for (int i = 0; i < 6; i++)
        diagonal.m[i][i] = fmax(values[i], fmax(LEAST_INFORMATION, LEAST_RATIO * values[5]));
    vectors = sw_mat6_transpose(&vectors);
    *information = sw_mat6_sandwich(&vectors, &diagonal);
    return TRUE;
}

static int compare_numbers(const void *a, const void *b, gsize size)
{
    const double *first = a, *second = b;
    for (gsize i = 0; i < size / sizeof(double); i++)
        if (first[i] != second[i])
            return first[i] < second[i] ? -1 : 1;
    return 0;
}

static int compare_factors(gconstpointer first, gconstpointer second)
{
    const SwFactor *a = first, *b = second;
    const int keys[] = {a->to - b->to, a->from - b->from, a->loop - b->loop, a->robust - b->robust};
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++)
        if (keys[i] != 0)
            return keys[i];
    int order = compare_numbers(&a->from_from_to, &b->from_from_to, sizeof(SwPose));
    return order ? order : compare_numbers(&a->information, &b->information, sizeof(SwInformation));
}

gboolean sw_factor_from_edge(const SwEdge *edge, guint n_variables, SwFactor *factor,
                             SwEdgeFaults *faults)
{
    if (!is_usable(edge, n_variables)) {
        faults->dropped++;
        return FALSE;
    }
    *factor = (SwFactor){sw_residual_relative_pose, edge->from, edge->to,
                         .information = symmetric_part(&edge->information)};
    factor->from_from_to =
        (SwPose){edge->from_from_to.translation, sw_quat_normalize(edge->from_from_to.rotation)};
    factor->loop = edge->kind == SW_EDGE_LOOP;
    factor->robust = factor->loop && edge->decided_by == SW_DECIDED_BY_PROGRAM;
    factor->loose = sw_edge_is_loose(edge);
    factor->muted = !sw_edge_is_in_use(edge);
    faults->repaired += repair(&factor->information);
    return TRUE;
}

GArray *sw_factors_from_edges(const GArray *edges, guint n_variables, SwEdgeFaults *faults)
{
    GArray *factors = g_array_sized_new(FALSE, FALSE, sizeof(SwFactor), edges->len);
    SwEdgeFaults counted = {0};
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        SwFactor factor;
        if (edge->state == SW_EDGE_ACCEPTED &&
            sw_factor_from_edge(edge, n_variables, &factor, &counted)) {
            factor.edge = i;
            g_array_append_val(factors, factor);
        }
    }
    g_array_sort(factors, compare_factors);
    if (faults)
        *faults = counted;
    return factors;
}

#include "graph/factor.h"

#include "base/dense.h"

#include <string.h>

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
    *factor =
        (SwFactor){edge->from, edge->to, edge->from_from_to, symmetric_part(&edge->information)};
    factor->from_from_to.rotation = sw_quat_normalize(edge->from_from_to.rotation);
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

void sw_pose_error(SwPose measured, SwPose actual, double error[6])
{
    SwPose miss = sw_pose_between(measured, actual);
    SwVec3 halves[2] = {miss.translation, sw_quat_log(miss.rotation)};
    memcpy(error, halves, sizeof halves);
}

static SwPose actual_pose(const SwFactor *factor, const SwPose *poses)
{
    return sw_pose_between(poses[factor->from], poses[factor->to]);
}

/* Of the two quaternions of the rotation, the one whose w is not negative. */
static SwPose quaternion_miss(const SwFactor *factor, SwPose actual)
{
    SwPose miss = sw_pose_between(factor->from_from_to, actual);
    SwQuat q = miss.rotation;
    if (q.w < 0)
        miss.rotation = (SwQuat){-q.x, -q.y, -q.z, -q.w};
    return miss;
}

static SwPose plane_from_ground(const SwFactor *factor, SwPose actual)
{
    return sw_pose_compose(actual, sw_pose_inverse(factor->from_from_to));
}

static void error_at(const SwFactor *factor, SwPose actual, double error[6])
{
    if (factor->measure == SW_MEASURE_POSE) {
        sw_pose_error(factor->from_from_to, actual, error);
    } else if (factor->measure == SW_MEASURE_QUATERNION) {
        SwPose miss = quaternion_miss(factor, actual);
        SwVec3 halves[2] = {miss.translation, {miss.rotation.x, miss.rotation.y, miss.rotation.z}};
        memcpy(error, halves, sizeof halves);
    } else {
        SwPose miss = plane_from_ground(factor, actual);
        SwVec3 up = sw_quat_apply(sw_quat_inverse(miss.rotation), sw_vec3(0, 0, 1));
        SwVec3 halves[2] = {{0, 0, miss.translation.z}, {up.x, up.y, 0}};
        memcpy(error, halves, sizeof halves);
    }
}

void sw_factor_error(const SwFactor *factor, const SwPose *poses, double error[6])
{
    error_at(factor, actual_pose(factor, poses), error);
}

double sw_factor_chi2(const SwFactor *factor, const SwPose *poses)
{
    double error[6];
    sw_factor_error(factor, poses, error);
    return sw_mat6_quadratic(&factor->information, error);
}

/* The derivative of log(exp(turn) exp(step)) by the step: the inverse right Jacobian of SO(3). */
static SwMat3 log_derivative(SwVec3 turn)
{
    double angle = sw_vec3_norm(turn);
    double bend = angle < 1e-4 ? 1.0 / 12 : (1 - angle / 2 / tan(angle / 2)) / (angle * angle);
    SwMat3 skew = sw_mat3_skew(turn);
    return sw_mat3_add(sw_mat3_add(SW_MAT3_IDENTITY, sw_mat3_scale(skew, 0.5)),
                       sw_mat3_scale(sw_mat3_multiply(skew, skew), bend));
}

static SwMat6 derivative_by_to(const SwFactor *factor, SwPose actual, const double error[6])
{
    SwVec3 turn = sw_vec3(error[3], error[4], error[5]);
    if (factor->measure == SW_MEASURE_POSE)
        return sw_mat6_from_blocks(sw_quat_to_mat3(sw_quat_exp(turn)), (SwMat3){0},
                                   log_derivative(turn));
    if (factor->measure == SW_MEASURE_QUATERNION) {
        SwQuat q = quaternion_miss(factor, actual).rotation;
        SwMat3 twice = sw_mat3_add(sw_mat3_scale(SW_MAT3_IDENTITY, q.w), sw_mat3_skew(turn));
        return sw_mat6_from_blocks(sw_quat_to_mat3(q), (SwMat3){0}, sw_mat3_scale(twice, 0.5));
    }
    SwQuat rotation = plane_from_ground(factor, actual).rotation;
    SwVec3 up = sw_quat_apply(sw_quat_inverse(rotation), sw_vec3(0, 0, 1));
    SwMat6 by_ground = {{[2] = {up.x, up.y, up.z},
                         [3] = {0, 0, 0, 0, -up.z, up.y},
                         [4] = {0, 0, 0, up.z, 0, -up.x}}};
    SwMat6 carried = sw_mat6_adjoint(factor->from_from_to);
    return sw_mat6_multiply(&by_ground, &carried);
}

void sw_factor_linearize(const SwFactor *factor, const SwPose *poses, double error[6],
                         SwMat6 *by_from, SwMat6 *by_to)
{
    SwPose actual = actual_pose(factor, poses);
    error_at(factor, actual, error);
    *by_to = derivative_by_to(factor, actual, error);

    /* A step of `from` changes the error as the opposite motion of `to` would. */
    SwMat6 carried = sw_mat6_adjoint(sw_pose_inverse(actual));
    SwMat6 opposite = sw_mat6_multiply(by_to, &carried);
    *by_from = (SwMat6){0};
    sw_mat6_add(by_from, &opposite, -1);

    /* A plane may slide and turn within itself. Only exact zeros keep the solver from doing so. */
    if (factor->measure == SW_MEASURE_GROUND)
        for (int i = 0; i < 6; i++)
            by_from->m[i][0] = by_from->m[i][1] = by_from->m[i][5] = 0;
}

#include "graph/chordal.h"

#include "graph/system.h"

#include <string.h>

/* The linear condition x[to] = turn x[from] + offset on a vector per variable. */
typedef struct {
    int from, to;
    SwMat3 turn;
    SwVec3 offset;
    double weight;
} Relation;

static double mean_information(const SwFactor *factor, int first)
{
    double sum = 0;
    for (int i = first; i < first + 3; i++)
        sum += factor->information.m[i][i];
    return factor->muted ? 0 : sum / 3;
}

static gboolean factorise(SwSystem *system, const Relation *relations, guint count)
{
    sw_sparse_zero(system->matrix);
    for (const Relation *relation = relations; relation < relations + count; relation++) {
        int from = system->unknowns[relation->from], to = system->unknowns[relation->to];
        SwMat3 own = sw_mat3_scale(SW_MAT3_IDENTITY, relation->weight);
        SwMat3 shared = sw_mat3_scale(relation->turn, -relation->weight);
        if (from != SW_FIXED)
            sw_sparse_add(system->matrix, from, from, (double *)own.m);
        if (to != SW_FIXED)
            sw_sparse_add(system->matrix, to, to, (double *)own.m);
        if (from != SW_FIXED && to != SW_FIXED)
            sw_sparse_add(system->matrix, to, from, (double *)shared.m);
    }
    return sw_sparse_factor(system->matrix, 0);
}

/* Moves the vectors of the free variables to the least-squares solution. */
static void solve(SwSystem *system, const Relation *relations, guint count, SwVec3 *vectors,
                  guint n_variables)
{
    g_autofree SwVec3 *step = g_new0(SwVec3, n_variables);
    for (const Relation *relation = relations; relation < relations + count; relation++) {
        int from = system->unknowns[relation->from], to = system->unknowns[relation->to];
        SwVec3 wanted =
            sw_vec3_add(sw_mat3_apply(relation->turn, vectors[relation->from]), relation->offset);
        SwVec3 pull = sw_vec3_scale(sw_vec3_sub(wanted, vectors[relation->to]), relation->weight);
        if (to != SW_FIXED)
            step[to] = sw_vec3_add(step[to], pull);
        if (from != SW_FIXED)
            step[from] =
                sw_vec3_sub(step[from], sw_mat3_apply(sw_mat3_transpose(relation->turn), pull));
    }
    sw_sparse_solve(system->matrix, (double *)step, (double *)step);
    for (guint i = 0; i < n_variables; i++)
        if (system->unknowns[i] != SW_FIXED)
            vectors[i] = sw_vec3_add(vectors[i], step[system->unknowns[i]]);
}

/* The rotation whose first two rows are nearest to these. */
static SwQuat rotation_with_rows(SwVec3 first, SwVec3 second)
{
    first = sw_vec3_normalize(first);
    second = sw_vec3_normalize(second);
    SwVec3 sum = sw_vec3_scale(sw_vec3_normalize(sw_vec3_add(first, second)), G_SQRT2 / 2);
    SwVec3 gap = sw_vec3_scale(sw_vec3_normalize(sw_vec3_sub(first, second)), G_SQRT2 / 2);
    SwVec3 rows[3] = {sw_vec3_add(sum, gap), sw_vec3_sub(sum, gap)};
    rows[2] = sw_vec3_cross(rows[0], rows[1]);
    SwMat3 matrix;
    memcpy(matrix.m, rows, sizeof rows);
    return sw_quat_normalize(sw_quat_from_mat3(matrix));
}

static gboolean place_rotations(SwSystem *system, const GArray *factors, Relation *relations,
                                guint n_variables, SwPose *poses)
{
    for (guint i = 0; i < factors->len; i++) {
        const SwFactor *factor = &g_array_index(factors, SwFactor, i);
        relations[i] = (Relation){factor->from, factor->to,
                                  sw_quat_to_mat3(sw_quat_inverse(factor->from_from_to.rotation)),
                                  .weight = mean_information(factor, 3)};
    }
    g_autofree SwVec3 *first = g_new(SwVec3, n_variables);
    g_autofree SwVec3 *second = g_new(SwVec3, n_variables);
    for (guint i = 0; i < n_variables; i++) {
        first[i] = sw_quat_apply(sw_quat_inverse(poses[i].rotation), sw_vec3(1, 0, 0));
        second[i] = sw_quat_apply(sw_quat_inverse(poses[i].rotation), sw_vec3(0, 1, 0));
    }
    if (!factorise(system, relations, factors->len))
        return FALSE;
    solve(system, relations, factors->len, first, n_variables);
    solve(system, relations, factors->len, second, n_variables);
    for (guint i = 0; i < n_variables; i++)
        if (system->unknowns[i] != SW_FIXED)
            poses[i].rotation = rotation_with_rows(first[i], second[i]);
    return TRUE;
}

static gboolean place_translations(SwSystem *system, const GArray *factors, Relation *relations,
                                   guint n_variables, SwPose *poses)
{
    for (guint i = 0; i < factors->len; i++) {
        const SwFactor *factor = &g_array_index(factors, SwFactor, i);
        relations[i].turn = SW_MAT3_IDENTITY;
        relations[i].offset =
            sw_quat_apply(poses[factor->from].rotation, factor->from_from_to.translation);
        relations[i].weight = mean_information(factor, 0);
    }
    g_autofree SwVec3 *positions = g_new(SwVec3, n_variables);
    for (guint i = 0; i < n_variables; i++)
        positions[i] = poses[i].translation;
    if (!factorise(system, relations, factors->len))
        return FALSE;
    solve(system, relations, factors->len, positions, n_variables);
    for (guint i = 0; i < n_variables; i++) {
        poses[i].translation = positions[i];
        if (!isfinite(sw_vec3_norm(positions[i]) + poses[i].rotation.w))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_chordal_place(const GArray *factors, const gboolean *fixed, guint n_variables,
                          SwPose *poses)
{
    if (factors->len == 0)
        return TRUE;
    g_auto(SwSystem) system = {0};
    g_autofree Relation *relations = g_new(Relation, factors->len);
    g_autofree SwPose *placed = g_memdup2(poses, n_variables * sizeof *poses);
    if (!sw_system_init(&system, factors, fixed, n_variables, 3) ||
        !place_rotations(&system, factors, relations, n_variables, placed) ||
        !place_translations(&system, factors, relations, n_variables, placed))
        return FALSE;
    memcpy(poses, placed, n_variables * sizeof *poses);
    return TRUE;
}

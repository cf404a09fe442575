#include "graph/anchors.h"

#include "base/dense.h"
#include "base/random.h"
#include "base/sort.h"
#include "graph/optimizer.h"

#include <string.h>

/* In deviations: the median miss of honest fixes, where a fix has half of its weight left, and
 * beyond which it is refused in the end. */
#define USUAL_MISS 1.54
#define KERNEL_SCALE 3
#define MOST_MISS 5

#define SOFT_ROUNDS 10
#define HARD_ROUNDS 2
#define STEPS_PER_ROUND 4

/* Keeps what no anchor holds where it is. */
#define LOOSE_METRES 100
#define LOOSE_RADIANS 2

#define GUESSES 200
#define JUDGES 101 /* fixes by which a guess is judged */

/* A problem whose variables are poses in the world. */
typedef struct {
    SwAnchoring *anchoring;
    GArray *factors, *variables;
    int world, antenna; /* the first is fixed, and the second only a position */
    guint first_anchor; /* among the factors */
    double loop_tolerance;
} Fit;

static void fit_clear(Fit *fit)
{
    g_array_unref(fit->factors);
    g_array_unref(fit->variables);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fit, fit_clear)

static SwAnchor *anchor_at(const SwAnchoring *anchoring, guint i)
{
    return &g_array_index(anchoring->anchors, SwAnchor, i);
}

static SwPose *variable_at(const Fit *fit, int i)
{
    return &g_array_index(fit->variables, SwPose, i);
}

static SwPose get_map_from_sensor(const SwSolvedGraph *solution, const SwAnchor *anchor)
{
    return sw_pose_compose(g_array_index(solution->variables, SwPose, anchor->keyframe),
                           anchor->keyframe_from_sensor);
}

static void add_prior(Fit *fit, int variable, SwPose pose, double metres, double radians)
{
    SwFactor prior = {sw_residual_relative_pose, fit->world, variable, .from_from_to = pose,
                      .information = sw_information_from_deviations(metres, radians)};
    g_array_append_val(fit->factors, prior);
}

static void add_world(Fit *fit)
{
    const SwAnchoring *anchoring = fit->anchoring;
    const SwPose added[] = {SW_POSE_IDENTITY, {anchoring->found_antenna, SW_QUAT_IDENTITY}};
    fit->world = (int)fit->variables->len;
    fit->antenna = fit->world + 1;
    g_array_append_vals(fit->variables, added, G_N_ELEMENTS(added));
    add_prior(fit, fit->antenna, (SwPose){anchoring->antenna, SW_QUAT_IDENTITY},
              anchoring->antenna_deviation, 1);
}

static void add_vertical(Fit *fit, int variable, SwVec3 up, double deviation)
{
    SwFactor factor = {sw_residual_gravity, fit->world, variable, .in_variable = up,
                       .information = sw_information_from_deviations(1, deviation)};
    g_array_append_val(fit->factors, factor);
}

static SwInformation get_information(const SwAnchor *anchor, double weight)
{
    double level = weight * pow(anchor->horizontal, -2);
    double upright = anchor->vertical > 0 ? weight * pow(anchor->vertical, -2) : 0;
    return (SwInformation){{{level}, {0, level}, {0, 0, upright}}};
}

static void add_anchor(Fit *fit, const SwAnchor *anchor, int variable, SwPose variable_from_sensor)
{
    SwFactor factor = {sw_residual_position,
                       anchor->is_fix ? fit->antenna : SW_NO_VARIABLE,
                       variable,
                       .from_from_to = variable_from_sensor,
                       .place = anchor->in_world,
                       .information = get_information(anchor, 1)};
    g_array_append_val(fit->factors, factor);
}

/* Sets the residuals and the scatter, and gives each anchor's miss in its stated deviations. */
static void measure(const Fit *fit, double *misses)
{
    SwAnchoring *anchoring = fit->anchoring;
    g_autofree double *of_fixes = g_new(double, anchoring->anchors->len);
    guint n_fixes = 0;
    for (guint i = 0; i < anchoring->anchors->len; i++) {
        SwAnchor *anchor = anchor_at(anchoring, i);
        SwInformation stated = get_information(anchor, 1);
        double error[6];
        sw_factor_evaluate(&g_array_index(fit->factors, SwFactor, fit->first_anchor + i),
                           variable_at(fit, 0), error, NULL);
        anchor->residual = sw_vec3(error[0], error[1], anchor->vertical > 0 ? error[2] : 0);
        misses[i] = sqrt(sw_mat6_quadratic(&stated, error));
        if (anchor->is_fix)
            of_fixes[n_fixes++] = misses[i];
    }
    anchoring->scatter = n_fixes > 0 ? fmax(sw_median(of_fixes, n_fixes) / USUAL_MISS, 1) : 1;
}

/* At first the scatter is the map's drift, and only widens the kernel. Once the map has followed
 * the fixes, what is left is their own. */
static void reweigh(const Fit *fit, const double *misses, gboolean is_hard)
{
    double scatter = fit->anchoring->scatter;
    for (guint i = 0; i < fit->anchoring->anchors->len; i++) {
        SwAnchor *anchor = anchor_at(fit->anchoring, i);
        if (!anchor->is_fix)
            continue;
        double miss = misses[i] / scatter;
        anchor->is_refused = miss > MOST_MISS;
        double weight = !is_hard             ? 1 / (1 + pow(miss / KERNEL_SCALE, 2))
                        : anchor->is_refused ? 0
                                             : pow(scatter, -2);
        g_array_index(fit->factors, SwFactor, fit->first_anchor + i).information =
            get_information(anchor, weight * anchor->share);
    }
}

static gboolean solve(const Fit *fit)
{
    g_autofree gboolean *fixed = g_new0(gboolean, fit->variables->len);
    g_autofree double *misses = g_new0(double, fit->anchoring->anchors->len);
    fixed[fit->world] = TRUE;
    g_autoptr(SwOptimizer) optimizer = sw_optimizer_new(fit->factors, fixed, fit->variables->len);
    measure(fit, misses);
    for (int round = 0; round < SOFT_ROUNDS + HARD_ROUNDS; round++) {
        reweigh(fit, misses, round >= SOFT_ROUNDS);
        if (!optimizer || sw_optimizer_run(optimizer, variable_at(fit, 0), fit->loop_tolerance,
                                           STEPS_PER_ROUND) == SW_OPTIMIZER_FAILED)
            return FALSE;
        measure(fit, misses);
    }
    fit->anchoring->found_antenna = variable_at(fit, fit->antenna)->translation;
    return TRUE;
}

static double level_distance(SwVec3 a, SwVec3 b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

/* The height that most of the fixes agree on. With none, the path begins at 0. */
static double guess_height(const SwAnchoring *anchoring, const SwVec3 *levelled)
{
    g_autofree double *rises = g_new(double, anchoring->anchors->len);
    guint count = 0;
    for (guint i = 0; i < anchoring->anchors->len; i++) {
        if (anchor_at(anchoring, i)->vertical > 0)
            rises[count++] = anchor_at(anchoring, i)->in_world.z - levelled[i].z;
    }
    return count > 0 ? sw_median(rises, count) : 0;
}

/* Least median of squares: each pair of fixes gives a heading and a position for the levelled map.
 */
static SwPose guess_placement(const SwSolvedGraph *solution, const SwAnchoring *anchoring)
{
    guint count = anchoring->anchors->len;
    SwPose level_from_map = {.rotation = sw_quat_between(anchoring->up, sw_vec3(0, 0, 1))};
    g_autofree SwVec3 *levelled = g_new0(SwVec3, count);
    for (guint i = 0; i < count; i++)
        levelled[i] = sw_pose_apply(
            level_from_map, sw_pose_apply(get_map_from_sensor(solution, anchor_at(anchoring, i)),
                                          anchoring->antenna));
    SwRandom random = {0};
    SwPose best = SW_POSE_IDENTITY;
    double least = INFINITY;
    for (int guess = 0; guess < GUESSES; guess++) {
        guint a = sw_random_index(&random, count), b = sw_random_index(&random, count);
        SwVec3 from = sw_vec3_sub(levelled[b], levelled[a]),
               place = anchor_at(anchoring, a)->in_world;
        SwVec3 to = sw_vec3_sub(anchor_at(anchoring, b)->in_world, place);
        SwQuat turn = sw_quat_from_euler(0, 0, atan2(to.y, to.x) - atan2(from.y, from.x));
        SwPose pose = {sw_vec3_sub(place, sw_quat_apply(turn, levelled[a])), turn};
        double misses[JUDGES];
        for (guint judge = 0; judge < JUDGES; judge++) {
            guint i = sw_scatter(judge, count);
            misses[judge] =
                level_distance(sw_pose_apply(pose, levelled[i]), anchor_at(anchoring, i)->in_world);
        }
        double miss = sw_median(misses, JUDGES);
        best = miss < least ? pose : best;
        least = fmin(miss, least);
    }
    best.translation.z = guess_height(anchoring, levelled);
    return sw_pose_compose(best, level_from_map);
}

/* Of the map's step and then the antenna's position, from all factors but those that are muted. */
static gboolean find_covariance(const Fit *fit, double covariance[9][9])
{
    double normal[9][9] = {0};
    for (guint i = 0; i < fit->factors->len; i++) {
        const SwFactor *factor = &g_array_index(fit->factors, SwFactor, i);
        double error[6], slopes[6][9] = {0};
        SwFactorJacobians jacobians;
        sw_factor_evaluate(factor, variable_at(fit, 0), error, &jacobians);
        const SwMat6 *by_antenna = factor->to == fit->antenna     ? &jacobians.by_to
                                   : factor->from == fit->antenna ? &jacobians.by_from
                                                                  : NULL;
        for (int row = 0; !factor->muted && row < 6; row++) {
            if (factor->to != fit->antenna)
                memcpy(slopes[row], jacobians.by_to.m[row], sizeof jacobians.by_to.m[row]);
            if (by_antenna)
                memcpy(slopes[row] + 6, by_antenna->m[row], 3 * sizeof(double));
            for (int cell = 0; cell < 9 * 9; cell++) /* each information here is diagonal */
                normal[cell / 9][cell % 9] +=
                    factor->information.m[row][row] * slopes[row][cell / 9] * slopes[row][cell % 9];
        }
    }
    return sw_dense_invert(9, (double *)normal, (double *)covariance);
}

static gboolean find_firmness(const Fit *fit, SwFactor *vertical, SwFirmness *firmness)
{
    double with[9][9], without[9][9];
    gboolean found = find_covariance(fit, with);
    vertical->muted = TRUE;
    if (!found || !find_covariance(fit, without))
        return FALSE;
    double tilt = (without[3][3] + without[4][4]) / 2 +
                  hypot((without[3][3] - without[4][4]) / 2, without[3][4]);
    *firmness = (SwFirmness){sqrt(with[5][5]), sqrt(tilt),
                             sqrt(fmax(with[6][6], fmax(with[7][7], with[8][8])))};
    return TRUE;
}

gboolean sw_anchors_place(const SwSolvedGraph *solution, SwAnchoring *anchoring,
                          SwFirmness *firmness)
{
    /* The map's variable has the world's axes, so that its turns are heading and tilt. */
    SwPose guess = guess_placement(solution, anchoring);
    SwPose body = {guess.translation, SW_QUAT_IDENTITY},
           body_from_map = {.rotation = guess.rotation};
    g_auto(Fit) fit = {anchoring, g_array_new(FALSE, FALSE, sizeof(SwFactor)),
                       g_array_new(FALSE, FALSE, sizeof(SwPose)), .loop_tolerance = INFINITY};
    g_array_append_val(fit.variables, body);
    anchoring->found_antenna = anchoring->antenna;
    add_world(&fit);
    add_prior(&fit, 0, body, LOOSE_METRES, LOOSE_RADIANS);
    add_vertical(&fit, 0, sw_vec3(0, 0, 1), anchoring->up_deviation);
    fit.first_anchor = fit.factors->len;
    for (guint i = 0; i < anchoring->anchors->len; i++) {
        const SwAnchor *anchor = anchor_at(anchoring, i);
        add_anchor(&fit, anchor, 0,
                   sw_pose_compose(body_from_map, get_map_from_sensor(solution, anchor)));
    }
    if (!solve(&fit))
        return FALSE;
    anchoring->world_from_map = sw_pose_compose(*variable_at(&fit, 0), body_from_map);
    return find_firmness(&fit, &g_array_index(fit.factors, SwFactor, fit.first_anchor - 1),
                         firmness);
}

gboolean sw_anchors_bend(const SwSolvedGraph *solution, SwAnchoring *anchoring, GArray *poses)
{
    g_auto(Fit) fit = {anchoring, g_array_copy(solution->factors),
                       g_array_copy(solution->variables),
                       .loop_tolerance = solution->loop_tolerance};
    for (int i = 0; i < (int)fit.variables->len; i++)
        *variable_at(&fit, i) = sw_pose_compose(anchoring->world_from_map, *variable_at(&fit, i));
    add_world(&fit);
    for (int id = 0; id < (int)poses->len; id++) {
        SwQuat turn = g_array_index(solution->variables, SwPose, id).rotation;
        add_vertical(&fit, id, sw_quat_apply(sw_quat_inverse(turn), anchoring->up),
                     anchoring->up_deviation * sqrt(poses->len));
        if (solution->is_root[id])
            add_prior(&fit, id, *variable_at(&fit, id), LOOSE_METRES, LOOSE_RADIANS);
    }
    fit.first_anchor = fit.factors->len;
    for (guint i = 0; i < anchoring->anchors->len; i++) {
        const SwAnchor *anchor = anchor_at(anchoring, i);
        add_anchor(&fit, anchor, anchor->keyframe, anchor->keyframe_from_sensor);
    }
    if (!solve(&fit))
        return FALSE;

    SwPose first = g_array_index(solution->variables, SwPose, 0);
    anchoring->world_from_map = sw_pose_compose(*variable_at(&fit, 0), sw_pose_inverse(first));
    for (int id = 1; id < (int)poses->len; id++)
        g_array_index(poses, SwPose, id) =
            sw_pose_between(anchoring->world_from_map, *variable_at(&fit, id));
    return TRUE;
}

#include "graph/graph.h"

#include "graph/chordal.h"
#include "graph/levels.h"
#include "graph/local-fit.h"
#include "graph/plumbs.h"
#include "graph/problem.h"

#include <string.h>

/* A sound graph settles in a few steps. One that a false loop tears apart would take hundreds, so
 * a large graph gets fewer: this many, over its number of factors. */
#define EFFORT 80000
#define FEWEST_STEPS 8
#define MAX_STEPS 100

/* The chi-squared up to which an automatic loop keeps its whole weight, and that at which it has
 * only a thirtieth left. */
#define TOLERANCE 100.0
#define OUTLIER (10 * TOLERANCE)

/* Chained odometry is a safe start as long as it misses no loop by more than this angle. */
#define SAFE_TURN (30 * SW_DEGREE)

/* How often a method's own loop weights are worked out anew, and the least of them. */
#define WEIGHINGS 4
#define LEAST_WEIGHT 1e-6

/* The mean chi-squared of the grounds, of three degrees of freedom, in a map that is level. */
#define LEVEL 6.0

static int steps_for(const SwProblem *problem)
{
    return CLAMP(EFFORT / ((int)problem->factors->len + 1), FEWEST_STEPS, MAX_STEPS);
}

static double worst_robust_chi2(const SwProblem *problem)
{
    double worst = 0;
    for (guint i = 0; i < problem->factors->len; i++) {
        const SwFactor *factor = sw_problem_factor(problem, i);
        if (factor->robust && !factor->muted)
            worst = fmax(worst, sw_factor_chi2(factor, problem->poses));
    }
    return worst;
}

/* Mutes the robust factors whose chi-squared passes `limit`, and no others. TRUE if any. */
static gboolean mute_beyond(SwProblem *problem, double limit)
{
    gboolean any = FALSE;
    for (guint i = 0; i < problem->factors->len; i++) {
        SwFactor *factor = sw_problem_factor(problem, i);
        factor->muted = factor->robust && sw_factor_chi2(factor, problem->poses) > limit;
        any |= factor->muted;
    }
    return any;
}

/* Before it is closed, a true loop looks as wrong as a false one. So all start with their whole
 * weight, and the tolerance then tightens by degrees (graduated non-convexity). */
static gboolean settle(SwProblem *problem, SwOptimizer *optimizer)
{
    int steps = steps_for(problem);
    if (!sw_problem_run(problem, optimizer, problem->poses, INFINITY, steps))
        return FALSE;
    double tolerance = worst_robust_chi2(problem);
    double tightening = fmax(3, pow(tolerance / TOLERANCE, 2.0 / steps));
    while (tolerance > TOLERANCE) {
        tolerance = fmax(tolerance / tightening, TOLERANCE);
        int now = tolerance > TOLERANCE ? MIN(steps / FEWEST_STEPS, 3) : steps;
        if (!sw_problem_run(problem, optimizer, problem->poses, tolerance, now))
            return FALSE;
    }
    return TRUE;
}

/* For chained poses. A loose step that the chain has bypassed may miss by any amount, and must not
 * pull on what was measured. It keeps the weight of a miss of one deviation. */
static void slacken_bypassed_guesses(SwProblem *problem)
{
    for (guint i = 0; i < problem->factors->len; i++) {
        SwFactor *step = sw_problem_factor(problem, i);
        double chi2 = step->loose ? sw_factor_chi2(step, problem->poses) : 0;
        if (chi2 > 1) {
            SwMat6 stated = step->information;
            step->information = (SwMat6){0};
            sw_mat6_add(&step->information, &stated, 1 / chi2);
        }
    }
}

static void untwist(SwProblem *problem)
{
    for (guint i = 0; i < problem->factors->len; i++) {
        const SwFactor *factor = sw_problem_factor(problem, i);
        double error[6];
        sw_factor_evaluate(factor, problem->poses, error, NULL);
        if (!factor->muted && !factor->loose &&
            sw_vec3_norm(sw_vec3(error[3], error[4], error[5])) > SAFE_TURN) {
            sw_chordal_place(problem->factors, problem->fixed, problem->n_variables,
                             problem->poses);
            return;
        }
    }
}

/* A trusted loop bends the map until it fits, so its own error shows nothing. It is held against
 * the shortest other path between its ends, which may lead through loops that it has overruled. */
static gboolean others_disagree(SwProblem *problem, SwFactor *loop)
{
    SwPathPrediction prediction;
    loop->muted = TRUE;
    sw_paths_search(problem->paths, loop->to);
    gboolean joined = sw_paths_predict(problem->paths, loop->from, &prediction);
    loop->muted = FALSE;
    return joined && !prediction.is_guess &&
           !sw_path_prediction_allows(&prediction, loop->from_from_to, &loop->information);
}

static gboolean is_overruled(SwProblem *problem)
{
    for (guint i = 0; i < problem->factors->len; i++) {
        SwFactor *loop = sw_problem_factor(problem, i);
        if (loop->loop && !loop->robust && others_disagree(problem, loop))
            return TRUE;
    }
    return FALSE;
}

/* False loops may have twisted the path before they lost their weight, and may have dragged true
 * ones out with them. Start again without them, then let every loop have its say. That is no
 * use where a person has overruled the rest, as the same loops would only be torn out again. */
static gboolean settle_without_outliers(SwProblem *problem, SwOptimizer *optimizer)
{
    if (is_overruled(problem) || !mute_beyond(problem, OUTLIER))
        return TRUE;
    sw_paths_chain(problem->paths, problem->poses, problem->fixed);
    untwist(problem);
    if (!settle(problem, optimizer))
        return FALSE;
    mute_beyond(problem, INFINITY);
    return sw_problem_run(problem, optimizer, problem->poses, TOLERANCE, steps_for(problem));
}

static void weigh_loop(SwFactor *loop, const SwInformation *stated, const SwPose *poses,
                       SwLoopWeigher weigh)
{
    double error[6], weights[2];
    sw_factor_evaluate(loop, poses, error, NULL);
    weigh(error, &weights[0], &weights[1]);
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            loop->information.m[i][j] = stated->m[i][j] * sqrt(fmax(weights[i / 3], LEAST_WEIGHT) *
                                                               fmax(weights[j / 3], LEAST_WEIGHT));
}

/* Every loop has weight 1 at first. */
static gboolean settle_by_method(SwProblem *problem, SwOptimizer *optimizer, SwLoopWeigher weigh)
{
    g_autoptr(GArray) stated = g_array_copy(problem->factors);
    for (int round = 0; round < WEIGHINGS; round++) {
        if (!sw_problem_run(problem, optimizer, problem->poses, INFINITY, steps_for(problem)))
            return FALSE;
        for (guint i = 0; i < stated->len; i++)
            if (sw_problem_factor(problem, i)->robust)
                weigh_loop(sw_problem_factor(problem, i),
                           &g_array_index(stated, SwFactor, i).information, problem->poses, weigh);
    }
    return sw_problem_run(problem, optimizer, problem->poses, INFINITY, steps_for(problem));
}

static gboolean solve_edges(SwProblem *problem, SwLoopWeigher weigh, gboolean afresh)
{
    g_autoptr(SwOptimizer) optimizer =
        sw_optimizer_new(problem->factors, problem->fixed, problem->n_variables);
    if (!optimizer)
        return FALSE;
    if (weigh)
        return settle_by_method(problem, optimizer, weigh);
    return settle(problem, optimizer) && (!afresh || settle_without_outliers(problem, optimizer));
}

/* Fits the planes alone. Where the keyframes stand on them about as well as the ground was
 * measured, the ground would add only its own errors. */
static gboolean is_level_already(const SwProblem *problem, const GArray *factors, GArray *poses)
{
    guint first = problem->factors->len;
    g_autoptr(GArray) grounds = g_array_new(FALSE, FALSE, sizeof(SwFactor));
    g_array_append_vals(grounds, &g_array_index(factors, SwFactor, first), factors->len - first);
    g_autofree gboolean *fixed = g_new(gboolean, poses->len);
    for (guint i = 0; i < poses->len; i++)
        fixed[i] = i < problem->n_variables;
    g_autoptr(SwOptimizer) optimizer = sw_optimizer_new(grounds, fixed, poses->len);
    if (!optimizer || sw_optimizer_run(optimizer, (SwPose *)poses->data, INFINITY, FEWEST_STEPS) !=
                          SW_OPTIMIZER_CONVERGED)
        return FALSE;
    double sum = 0;
    for (guint i = 0; i < grounds->len; i++)
        sum += sw_factor_chi2(&g_array_index(grounds, SwFactor, i), (SwPose *)poses->data);
    return sum <= LEVEL * grounds->len;
}

static void add_ground(const SwProblem *problem, const SwGraph *graph, GArray *factors,
                       GArray *poses)
{
    sw_levels_add(factors, poses, graph->grounds, graph->rules.ground);
    if (poses->len > problem->n_variables && graph->rules.ground == SW_GROUND_AUTO &&
        is_level_already(problem, factors, poses)) {
        g_array_set_size(factors, problem->factors->len);
        g_array_set_size(poses, problem->n_variables);
    }
}

/* The planes and the verticals are further variables. They come last, so that no loop is judged by
 * them. */
static gboolean solve_upright(SwProblem *problem, const SwGraph *graph)
{
    g_autoptr(GArray) factors = g_array_copy(problem->factors);
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    g_array_append_vals(poses, problem->poses, problem->n_variables);
    if (graph->grounds && graph->rules.ground != SW_GROUND_OFF)
        add_ground(problem, graph, factors, poses);
    if (graph->plumbs)
        sw_plumbs_add(factors, poses, graph->plumbs);
    double tolerance = graph->rules.weigh ? INFINITY : TOLERANCE;
    if (graph->solution)
        *graph->solution = (SwSolvedGraph){
            g_array_ref(factors), g_array_ref(poses),
            g_memdup2(problem->fixed, problem->n_variables * sizeof(gboolean)), tolerance};
    if (poses->len == problem->n_variables)
        return TRUE;

    g_autofree gboolean *fixed = g_new0(gboolean, poses->len);
    memcpy(fixed, problem->fixed, problem->n_variables * sizeof *fixed);
    g_autoptr(SwOptimizer) optimizer = sw_optimizer_new(factors, fixed, poses->len);
    if (!optimizer ||
        !sw_problem_run(problem, optimizer, (SwPose *)poses->data, tolerance, steps_for(problem)))
        return FALSE;
    memcpy(problem->poses, poses->data, problem->n_variables * sizeof(SwPose));
    return TRUE;
}

static void mark_contradictions(SwProblem *problem, GArray *edges)
{
    mute_beyond(problem, INFINITY);
    for (guint i = 0; i < edges->len; i++)
        g_array_index(edges, SwEdge, i).contradicts = FALSE;
    for (guint i = 0; i < problem->factors->len; i++) {
        SwFactor *loop = sw_problem_factor(problem, i);
        if (!loop->loop)
            continue;
        SwEdge *edge = &g_array_index(edges, SwEdge, loop->edge);
        edge->contradicts =
            loop->robust ? sw_factor_chi2(loop, problem->poses) > OUTLIER
                         : edge->doubt == SW_DOUBT_OTHER_STOREY || others_disagree(problem, loop);
    }
}

static gboolean solve_whole(const SwGraph *graph, gboolean afresh, GError **error)
{
    if (graph->poses->len == 0)
        return TRUE;
    gsize size = graph->poses->len * sizeof(SwPose);
    g_auto(SwProblem) problem = sw_problem_new(graph->poses, graph->edges);
    slacken_bypassed_guesses(&problem);
    if (afresh) {
        untwist(&problem);
    } else {
        memcpy(problem.poses, graph->poses->data, size);
        for (guint i = 0; i < problem.factors->len; i++) {
            SwFactor *factor = sw_problem_factor(&problem, i);
            factor->muted = !sw_edge_is_in_use(&g_array_index(graph->edges, SwEdge, factor->edge));
        }
    }
    if (!solve_edges(&problem, graph->rules.weigh, afresh) ||
        (afresh && !solve_upright(&problem, graph)))
        return sw_problem_fail(error);
    memcpy(graph->poses->data, problem.poses, size);
    mark_contradictions(&problem, graph->edges);
    if (graph->warnings) {
        sw_problem_warn(&problem, graph->warnings);
        sw_problem_warn_of_convergence(&problem, graph->warnings);
    }
    return TRUE;
}

void sw_solved_graph_clear(SwSolvedGraph *solution)
{
    g_clear_pointer(&solution->factors, g_array_unref);
    g_clear_pointer(&solution->variables, g_array_unref);
    g_clear_pointer(&solution->is_root, g_free);
}

gboolean sw_graph_optimize(const SwGraph *graph, GError **error)
{
    return solve_whole(graph, TRUE, error);
}

gboolean sw_graph_update(const SwGraph *graph, GError **error)
{
    const SwEdge *edges = (const SwEdge *)graph->edges->data;
    guint end = graph->edges->len;
    while (end > 0 && edges[end - 1].kind != SW_EDGE_LOOP)
        end--;
    return end == 0 || sw_local_fit_loop(graph->poses, graph->edges, &edges[end - 1]) ||
           solve_whole(graph, FALSE, error);
}

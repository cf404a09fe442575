#include "graph/graph.h"

#include "base/error.h"
#include "base/i18n.h"
#include "graph/optimizer.h"
#include "graph/paths.h"

#include <string.h>

#define MAX_STEPS 100

/* The chi-squared up to which an automatic loop keeps its whole weight, and that at which it has
 * only a thirtieth left. */
#define TOLERANCE 100.0
#define OUTLIER (10 * TOLERANCE)

typedef struct {
    GArray *constraints;
    SwPaths *paths;
    SwOptimizer *optimizer;
    guint n_nodes;
    SwPose *poses;
    gboolean *roots;
} Problem;

static void problem_clear(Problem *problem)
{
    sw_optimizer_free(problem->optimizer);
    sw_paths_free(problem->paths);
    g_array_unref(problem->constraints);
    g_free(problem->poses);
    g_free(problem->roots);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Problem, problem_clear)

static SwConstraint *constraint_at(const Problem *problem, guint i)
{
    return &g_array_index(problem->constraints, SwConstraint, i);
}

static double worst_robust_chi2(const Problem *problem)
{
    double worst = 0;
    for (guint i = 0; i < problem->constraints->len; i++) {
        const SwConstraint *constraint = constraint_at(problem, i);
        if (constraint->robust && !constraint->muted)
            worst = fmax(worst, sw_constraint_chi2(constraint, problem->poses));
    }
    return worst;
}

/* Mutes the robust constraints whose chi-squared passes `limit`, and no others. TRUE if any. */
static gboolean mute_beyond(Problem *problem, double limit)
{
    gboolean any = FALSE;
    for (guint i = 0; i < problem->constraints->len; i++) {
        SwConstraint *constraint = constraint_at(problem, i);
        constraint->muted =
            constraint->robust && sw_constraint_chi2(constraint, problem->poses) > limit;
        any |= constraint->muted;
    }
    return any;
}

/* Before it is closed, a true loop looks as wrong as a false one. So all start with their whole
 * weight, and the tolerance then tightens by degrees (graduated non-convexity). */
static gboolean settle(Problem *problem)
{
    if (!sw_optimizer_run(problem->optimizer, problem->poses, INFINITY, MAX_STEPS))
        return FALSE;
    double tolerance = worst_robust_chi2(problem);
    while (tolerance > TOLERANCE) {
        tolerance = fmax(tolerance / 3, TOLERANCE);
        if (!sw_optimizer_run(problem->optimizer, problem->poses, tolerance,
                              tolerance > TOLERANCE ? 3 : MAX_STEPS))
            return FALSE;
    }
    return TRUE;
}

/* False loops may have twisted the path before they lost their weight, and may have dragged true
 * ones out with them. Start again without them, then let every loop have its say. */
static gboolean settle_without_outliers(Problem *problem)
{
    if (!mute_beyond(problem, OUTLIER))
        return TRUE;
    sw_paths_chain(problem->paths, problem->poses, problem->roots);
    if (!settle(problem))
        return FALSE;
    mute_beyond(problem, INFINITY);
    return sw_optimizer_run(problem->optimizer, problem->poses, TOLERANCE, MAX_STEPS);
}

/* A trusted loop bends the map until it fits, so its own error shows nothing. It is held against
 * the shortest other path between its ends, which may lead through loops that it has overruled. */
static gboolean others_disagree(Problem *problem, SwConstraint *loop)
{
    loop->muted = TRUE;
    sw_paths_search(problem->paths, loop->to);
    loop->muted = FALSE;
    SwPrediction prediction;
    return sw_paths_predict(problem->paths, loop->from, &prediction) &&
           !sw_prediction_allows(&prediction, loop->from_from_to, &loop->information);
}

static void mark_contradictions(Problem *problem, GArray *edges)
{
    mute_beyond(problem, INFINITY);
    for (guint i = 0; i < edges->len; i++)
        g_array_index(edges, SwEdge, i).contradicts = FALSE;
    for (guint i = 0; i < problem->constraints->len; i++) {
        SwConstraint *loop = constraint_at(problem, i);
        if (loop->loop)
            g_array_index(edges, SwEdge, loop->edge).contradicts =
                loop->robust ? sw_constraint_chi2(loop, problem->poses) > OUTLIER
                             : others_disagree(problem, loop);
    }
}

static void warn_of(GPtrArray *warnings, guint count, const char *format)
{
    if (count > 0)
        g_ptr_array_add(warnings, g_strdup_printf(format, count));
}

static void warn(const Problem *problem, SwConstraintFaults faults, GPtrArray *warnings)
{
    g_autofree gboolean *joined = g_new0(gboolean, problem->n_nodes);
    for (guint i = 0; i < problem->constraints->len; i++)
        joined[constraint_at(problem, i)->from] = joined[constraint_at(problem, i)->to] = TRUE;
    guint lone = 0, parts = 0;
    for (guint i = 0; i < problem->n_nodes; i++) {
        lone += !joined[i] && problem->n_nodes > 1;
        parts += joined[i] && problem->roots[i];
    }

    warn_of(warnings, faults.dropped,
            ngettext("%u edge has no valid pose or keyframes, and was left out.",
                     "%u edges have no valid pose or keyframes, and were left out.",
                     faults.dropped));
    warn_of(warnings, faults.repaired,
            ngettext("%u edge has information that is not positive definite, and holds weakly.",
                     "%u edges have information that is not positive definite, and hold weakly.",
                     faults.repaired));
    warn_of(warnings, lone,
            ngettext("%u keyframe is joined to no other, and was left where it is.",
                     "%u keyframes are joined to no other, and were left where they are.", lone));
    warn_of(warnings, parts > 1 ? parts : 0,
            ngettext("The map is in %u separate part, which no edge holds in place.",
                     "The map is in %u separate parts, which no edge holds together.", parts));
}

static gboolean optimize(GArray *poses, GArray *edges, gboolean afresh, GPtrArray *warnings,
                         GError **error)
{
    if (poses->len == 0)
        return TRUE;
    gsize size = poses->len * sizeof(SwPose);
    SwConstraintFaults faults;
    g_auto(Problem) problem = {
        .constraints = sw_constraints_from_edges(edges, poses->len, &faults),
        .n_nodes = poses->len,
        .poses = g_memdup2(poses->data, size),
        .roots = g_new(gboolean, poses->len),
    };
    if (afresh)
        mute_beyond(&problem, INFINITY);
    problem.paths = sw_paths_new(problem.constraints, poses->len);
    sw_paths_chain(problem.paths, problem.poses, problem.roots);
    if (!afresh)
        memcpy(problem.poses, poses->data, size);

    problem.optimizer = sw_optimizer_new(problem.constraints, problem.roots, poses->len);
    if (!problem.optimizer || !settle(&problem) || (afresh && !settle_without_outliers(&problem))) {
        g_set_error_literal(error, SW_ERROR, SW_ERROR_FAILED,
                            _("The pose graph cannot be solved: its numbers are out of range, or "
                              "there is not enough memory."));
        return FALSE;
    }
    memcpy(poses->data, problem.poses, size);
    mark_contradictions(&problem, edges);
    if (warnings)
        warn(&problem, faults, warnings);
    return TRUE;
}

gboolean sw_graph_solve(GArray *poses, GArray *edges, GPtrArray *warnings, GError **error)
{
    return optimize(poses, edges, TRUE, warnings, error);
}

gboolean sw_graph_refine(GArray *poses, GArray *edges, GPtrArray *warnings, GError **error)
{
    return optimize(poses, edges, FALSE, warnings, error);
}

gboolean sw_graph_optimize(const SwGraph *graph, GError **error)
{
    return optimize(graph->poses, graph->edges, TRUE, graph->warnings, error);
}

gboolean sw_graph_update(const SwGraph *graph, GError **error)
{
    return optimize(graph->poses, graph->edges, FALSE, graph->warnings, error);
}

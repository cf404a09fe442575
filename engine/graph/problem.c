#include "graph/problem.h"

#include "base/error.h"
#include "base/i18n.h"

SwProblem sw_problem_new(const GArray *poses, const GArray *edges)
{
    SwProblem problem = {
        .n_variables = poses->len,
        .poses = g_memdup2(poses->data, poses->len * sizeof(SwPose)),
        .fixed = g_new(gboolean, poses->len),
    };
    problem.factors = sw_factors_from_edges(edges, poses->len, &problem.faults);
    for (guint i = 0; i < problem.factors->len; i++)
        sw_problem_factor(&problem, i)->muted = FALSE;
    problem.paths = sw_paths_new(problem.factors, poses->len);
    sw_paths_chain(problem.paths, problem.poses, problem.fixed);
    return problem;
}

void sw_problem_clear(SwProblem *problem)
{
    sw_paths_free(problem->paths);
    g_array_unref(problem->factors);
    g_free(problem->poses);
    g_free(problem->fixed);
}

gboolean sw_problem_run(SwProblem *problem, SwOptimizer *optimizer, SwPose *poses, double tolerance,
                        int max_steps)
{
    problem->status = sw_optimizer_run(optimizer, poses, tolerance, max_steps);
    return problem->status != SW_OPTIMIZER_FAILED;
}

void sw_problem_warn_of_convergence(const SwProblem *problem, GPtrArray *warnings)
{
    if (problem->status != SW_OPTIMIZER_CONVERGED)
        g_ptr_array_add(warnings,
                        g_strdup(_("The pose graph did not converge, so the poses may not be the "
                                   "best that fit its edges. Look for a wrong loop.")));
}

static void warn_of(GPtrArray *warnings, guint count, const char *format)
{
    if (count > 0)
        g_ptr_array_add(warnings, g_strdup_printf(format, count));
}

void sw_problem_warn(const SwProblem *problem, GPtrArray *warnings)
{
    SwEdgeFaults faults = problem->faults;
    g_autofree gboolean *joined = g_new0(gboolean, problem->n_variables);
    for (guint i = 0; i < problem->factors->len; i++) {
        const SwFactor *factor = sw_problem_factor(problem, i);
        joined[factor->from] = joined[factor->to] = TRUE;
    }
    guint lone = 0, parts = 0;
    for (guint i = 0; i < problem->n_variables; i++) {
        lone += !joined[i] && problem->n_variables > 1;
        parts += joined[i] && problem->fixed[i];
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

gboolean sw_problem_fail(GError **error)
{
    g_set_error_literal(error, SW_ERROR, SW_ERROR_FAILED,
                        _("The pose graph cannot be solved: its numbers are out of range, or "
                          "there is not enough memory."));
    return FALSE;
}

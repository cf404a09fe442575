/* A graph made ready for solving: what a project's graph and a g2o file have in common. */
#pragma once

#include "graph/optimizer.h"
#include "graph/paths.h"

typedef struct {
    GArray *factors;
    SwEdgeFaults faults;
    SwPaths *paths;
    guint n_variables;
    SwPose *poses;
    gboolean *fixed;
    SwOptimizerStatus status; /* of the last run */
} SwProblem;

/* With all accepted edges, none muted. The first variable of each connected part is fixed, and the
 * others are chained from it. `poses` is not empty. */
SwProblem sw_problem_new(const GArray *poses, const GArray *edges);
void sw_problem_clear(SwProblem *problem);

static inline SwFactor *sw_problem_factor(const SwProblem *problem, guint i)
{
    return &g_array_index(problem->factors, SwFactor, i);
}

/* As sw_optimizer_run(), for a run that the problem's solution comes from. FALSE if it failed. */
gboolean sw_problem_run(SwProblem *problem, SwOptimizer *optimizer, SwPose *poses, double tolerance,
                        int max_steps);

/* Adds a translated sentence unless the last run converged. */
void sw_problem_warn_of_convergence(const SwProblem *problem, GPtrArray *warnings);

/* Adds a translated sentence for each kind of flaw that was worked around. */
void sw_problem_warn(const SwProblem *problem, GPtrArray *warnings);

/* Reports that no solution was found, and returns FALSE. */
gboolean sw_problem_fail(GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwProblem, sw_problem_clear)

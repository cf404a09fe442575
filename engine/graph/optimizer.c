#include "graph/optimizer.h"

#include "graph/system.h"

#include <string.h>

/* A long chain bends so easily that any damping to speak of would stall it. Steps are therefore
 * Gauss-Newton's until one fails. */
#define LEAST_DAMPING 1e-15
#define FIRST_DAMPING 1e-10
#define MOST_DAMPING 1e4

/* The poses have settled when a step changes the cost by less than this share, unless it is
 * the damping that has made the step so short. */
#define SETTLED 1e-6
#define CRAWLING_DAMPING 10

struct SwOptimizer {
    const GArray *factors;
    guint n_variables;
    SwSystem system;
    double (*downhill)[6], (*step)[6];
    SwPose *trial;
};

SwOptimizer *sw_optimizer_new(const GArray *factors, const gboolean *fixed, guint n_variables)
{
    g_autoptr(SwOptimizer) optimizer = g_new0(SwOptimizer, 1);
    optimizer->factors = factors;
    optimizer->n_variables = n_variables;
    optimizer->downhill = g_malloc_n(n_variables, sizeof *optimizer->downhill);
    optimizer->step = g_malloc_n(n_variables, sizeof *optimizer->step);
    optimizer->trial = g_new(SwPose, n_variables);
    gboolean ready = sw_system_init(&optimizer->system, factors, fixed, n_variables, 6);
    return ready ? g_steal_pointer(&optimizer) : NULL;
}

void sw_optimizer_free(SwOptimizer *optimizer)
{
    if (!optimizer)
        return;
    sw_system_clear(&optimizer->system);
    g_free(optimizer->downhill);
    g_free(optimizer->step);
    g_free(optimizer->trial);
    g_free(optimizer);
}

/* Dynamic covariance scaling: least squares up to the tolerance, and a cost that levels off beyond
 * it. The weight is the cost's derivative. */
static double robust_cost(double chi2, double tolerance)
{
    return chi2 <= tolerance ? chi2 : tolerance * (3 * chi2 - tolerance) / (chi2 + tolerance);
}

static double robust_weight(double chi2, double tolerance)
{
    return chi2 <= tolerance ? 1 : pow(2 * tolerance / (chi2 + tolerance), 2);
}

static double total_cost(const SwOptimizer *optimizer, const SwPose *poses, double tolerance)
{
    double cost = 0;
    for (guint i = 0; i < optimizer->factors->len; i++) {
        const SwFactor *factor = &g_array_index(optimizer->factors, SwFactor, i);
        if (factor->muted)
            continue;
        double chi2 = sw_factor_chi2(factor, poses);
        cost += factor->robust ? robust_cost(chi2, tolerance) : chi2;
    }
    return cost;
}

static void add_factor(SwOptimizer *optimizer, const SwFactor *factor, const SwPose *poses,
                       double tolerance)
{
    double error[6];
    SwFactorJacobians both;
    sw_factor_evaluate(factor, poses, error, &both);
    const SwMat6 *jacobians[] = {&both.by_from, &both.by_to};
    SwMat6 information = {0};
    double chi2 = sw_mat6_quadratic(&factor->information, error);
    sw_mat6_add(&information, &factor->information,
                factor->robust ? robust_weight(chi2, tolerance) : 1);

    const int ends[] = {sw_system_unknown(&optimizer->system, factor->from),
                        optimizer->system.unknowns[factor->to]};
    for (int a = 0; a < 2; a++) {
        if (ends[a] == SW_FIXED)
            continue;
        SwMat6 turned = sw_mat6_transpose(jacobians[a]);
        SwMat6 weighted = sw_mat6_multiply(&turned, &information);
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++)
                optimizer->downhill[ends[a]][i] -= weighted.m[i][j] * error[j];
        for (int b = a; b < 2 && ends[b] != SW_FIXED; b++) {
            SwMat6 block = sw_mat6_multiply(&weighted, jacobians[b]);
            sw_sparse_add(optimizer->system.matrix, ends[a], ends[b], (double *)block.m);
        }
    }
}

static void linearize(SwOptimizer *optimizer, const SwPose *poses, double tolerance)
{
    sw_sparse_zero(optimizer->system.matrix);
    memset(optimizer->downhill, 0, optimizer->n_variables * sizeof *optimizer->downhill);
    for (guint i = 0; i < optimizer->factors->len; i++) {
        const SwFactor *factor = &g_array_index(optimizer->factors, SwFactor, i);
        if (!factor->muted)
            add_factor(optimizer, factor, poses, tolerance);
    }
}

/* Fills `trial` and returns its cost, or NAN if the system has no solution. */
static double try_step(SwOptimizer *optimizer, const SwPose *poses, double tolerance,
                       double damping)
{
    if (!sw_sparse_factor(optimizer->system.matrix, damping))
        return NAN;
    sw_sparse_solve(optimizer->system.matrix, (double *)optimizer->downhill,
                    (double *)optimizer->step);
    for (guint i = 0; i < optimizer->n_variables; i++) {
        int unknown = optimizer->system.unknowns[i];
        optimizer->trial[i] =
            unknown == SW_FIXED ? poses[i] : sw_pose_retract(poses[i], optimizer->step[unknown]);
    }
    return total_cost(optimizer, optimizer->trial, tolerance);
}

SwOptimizerStatus sw_optimizer_run(SwOptimizer *optimizer, SwPose *poses, double tolerance,
                                   int max_steps)
{
    double cost = total_cost(optimizer, poses, tolerance), damping = LEAST_DAMPING;
    if (!isfinite(cost))
        return SW_OPTIMIZER_FAILED;
    for (int i = 0; i < max_steps; i++) {
        linearize(optimizer, poses, tolerance);
        double noise = SETTLED * (cost + SETTLED);
        double reached = try_step(optimizer, poses, tolerance, damping);
        while (!(reached <= cost + noise)) {
            if (damping > MOST_DAMPING)
                return isfinite(reached) ? SW_OPTIMIZER_UNFINISHED : SW_OPTIMIZER_FAILED;
            damping = fmax(100 * damping, FIRST_DAMPING);
            reached = try_step(optimizer, poses, tolerance, damping);
        }
        memcpy(poses, optimizer->trial, optimizer->n_variables * sizeof *poses);
        if (cost - reached <= noise)
            return damping < CRAWLING_DAMPING ? SW_OPTIMIZER_CONVERGED : SW_OPTIMIZER_UNFINISHED;
        cost = reached;
        damping = fmax(damping / 10, LEAST_DAMPING);
    }
    return SW_OPTIMIZER_UNFINISHED;
}

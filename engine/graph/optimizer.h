/* Levenberg-Marquardt over the variables and factors of graph/factor.h. */
#pragma once

#include "graph/factor.h"

typedef struct SwOptimizer SwOptimizer;

typedef enum {
    SW_OPTIMIZER_CONVERGED,
    SW_OPTIMIZER_UNFINISHED, /* out of steps, or stuck: the poses are no worse, but no optimum */
    SW_OPTIMIZER_FAILED,     /* the numbers are out of range; the poses are of no use */
} SwOptimizerStatus;

/* Borrows `factors`, of which only `muted` and the information may change afterwards. The variables
 * marked in `fixed` never move. Each connected part needs one, unless factors on one variable hold
 * it. NULL if memory runs out. */
SwOptimizer *sw_optimizer_new(const GArray *factors, const gboolean *fixed, guint n_variables);
void sw_optimizer_free(SwOptimizer *optimizer);

/* Moves `poses` downhill, for at most `max_steps`. A robust factor loses weight once its
 * chi-squared passes `tolerance`, which may be infinite. */
SwOptimizerStatus sw_optimizer_run(SwOptimizer *optimizer, SwPose *poses, double tolerance,
                                   int max_steps);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwOptimizer, sw_optimizer_free)

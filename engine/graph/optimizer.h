/* Levenberg-Marquardt over poses. */
#pragma once

#include "graph/factor.h"

typedef struct SwOptimizer SwOptimizer;

/* Borrows `factors`, of which only `muted` may change afterwards. The variables marked in `fixed`,
 * one in each connected part, never move. NULL if memory runs out. */
SwOptimizer *sw_optimizer_new(const GArray *factors, const gboolean *fixed, guint n_variables);
void sw_optimizer_free(SwOptimizer *optimizer);

/* Moves `poses` downhill until they settle, or for `max_steps`. A robust factor loses weight
 * once its chi-squared passes `tolerance`, which may be infinite. FALSE if no system could be
 * solved. */
gboolean sw_optimizer_run(SwOptimizer *optimizer, SwPose *poses, double tolerance, int max_steps);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwOptimizer, sw_optimizer_free)

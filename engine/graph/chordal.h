/* The chordal initialisation: a start for the optimiser that no drift can lead astray.
 *
 * Rotations are solved for as plain matrices, which is linear, and then made rotations again. The
 * translations that go with them are linear too. */
#pragma once

#include "graph/factor.h"

/* Places all but the `fixed` variables, of which each connected part has at least one. Takes only
 * the factors of edges. FALSE, with the poses unchanged, if there is no solution. */
gboolean sw_chordal_place(const GArray *factors, const gboolean *fixed, guint n_variables,
                          SwPose *poses);

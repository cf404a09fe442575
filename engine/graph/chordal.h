/* The chordal initialisation: a start for the optimiser that no drift can lead astray.
 *
 * Rotations are solved for as plain matrices, which is linear, and then made rotations again. The
 * translations that go with them are linear too. */
#pragma once

#include "graph/constraint.h"

/* Places all but the `fixed` nodes, of which each connected part has at least one. Takes no ground
 * constraints. FALSE, with the poses unchanged, if there is no solution. */
gboolean sw_chordal_place(const GArray *constraints, const gboolean *fixed, guint n_nodes,
                          SwPose *poses);

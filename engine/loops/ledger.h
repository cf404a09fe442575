/* The finder's view of the graph's edges. It is kept from one keyframe to the next, so that an edge
 * is checked and linked only once. */
#pragma once

#include "graph/paths.h"

typedef struct SwLedger SwLedger;

SwLedger *sw_ledger_new(void);
void sw_ledger_free(SwLedger *ledger);

/* Catches up with whatever has been added, decided or removed, and turns to the loops that may end
 * at keyframe `to`. The other functions answer for that state. */
void sw_ledger_update(SwLedger *ledger, const GArray *edges, guint n_keyframes, int to);

/* The odometry that leads to a keyframe, or NULL unless it is in use and sure to within `metres`.
 */
const SwConstraint *sw_ledger_sure_step_to(const SwLedger *ledger, int keyframe, double metres);

/* What the shortest path says of from_from_to. FALSE if there is none. */
gboolean sw_ledger_predict(SwLedger *ledger, int from, SwPrediction *prediction);

/* The loops (SwEdge), in any state, whose later end is within SW_LEDGER_REACH keyframes of `to`. */
#define SW_LEDGER_REACH 12
const GArray *sw_ledger_loops_nearby(const SwLedger *ledger);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwLedger, sw_ledger_free)

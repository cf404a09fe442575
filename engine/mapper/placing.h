/* The edits that place a map in the world, applied to a draft. */
#pragma once

#include "mapper/edit.h"
#include "project/draft.h"

/* For LEVEL, SET_CONTROL_POINTS, SET_CRS, USE_GNSS and RESET_PLACEMENT. What shapes the map is left
 * to the next solution. Adds translated sentences to `warnings`. */
gboolean sw_placing_edit(SwProject *project, SwDraft *draft, const SwEdit *edit,
                         GPtrArray *warnings, GError **error);

/* Moves the map, as a rigid whole, to its control points if it has any. On failure it stays. */
gboolean sw_placing_fit(SwDraft *draft, GError **error);

/* The same after the poses have changed. A map that no longer fits stays, and its residuals tell.
 */
static inline void sw_placing_follow(SwDraft *draft)
{
    sw_placing_fit(draft, NULL);
}

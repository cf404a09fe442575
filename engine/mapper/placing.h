/* The edits that place a map in the world, applied to a draft. */
#pragma once

#include "mapper/edit.h"
#include "project/draft.h"

/* For LEVEL, SET_CONTROL_POINTS, SET_CRS and RESET_PLACEMENT. */
gboolean sw_placing_edit(SwProject *project, SwDraft *draft, const SwEdit *edit, GError **error);

/* After the poses have changed: fits the map to its control points again, if it has any. */
void sw_placing_follow(SwDraft *draft);

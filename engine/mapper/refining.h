/* The edit that refines a map. */
#pragma once

#include "mapper/edit.h"
#include "project/draft.h"

/* Changes the draft's edges, corrections and control points only if its surfaces get thinner. Its
 * graph is left solved for what was tried. `thickness` is that of the map that is kept. */
gboolean sw_refining_edit(SwProject *project, SwDraft *draft, const SwEdit *edit,
                          GCancellable *closing, SwThickness *thickness, GError **error);

/* An edit, carried out on a project by its one writer. */
#pragma once

#include "mapper/edit.h"
#include "project/project.h"

/* Changes the project, solves its graph and commits, or changes nothing. A search for loops also
 * ends if `closing` is cancelled. */
gboolean sw_editing_apply(SwProject *project, const SwEdit *edit, GCancellable *closing,
                          SwEditOutcome *outcome, GError **error);

/* The edits that deal with a map's problems. Each changes the draft, and leaves the rest to
 * mapper/editing.c. */
#pragma once

#include "mapper/edit.h"
#include "project/draft.h"

gboolean sw_mending_align(SwProject *project, SwDraft *draft, const SwEdit *edit,
                          GCancellable *closing, GError **error);
gboolean sw_mending_dismiss(SwProject *project, SwDraft *draft, const SwEdit *edit, GError **error);

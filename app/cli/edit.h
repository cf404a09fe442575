/* What “loops”, “undo” and “redo” share. */
#pragma once

#include "command.h"
#include "mapper/mapper.h"

/* Edits the project that is the call's first operand, and says what became of the map. */
gboolean sw_call_edit(const SwCall *call, const SwEdit *edit, GError **error);

/* What the commands that edit a project share. */
#pragma once

#include "command.h"
#include "mapper/mapper.h"
#include "result.h"

/* Edits the project that is the call's first operand, and says what became of the map. */
gboolean sw_call_edit(const SwCall *call, const SwEdit *edit, GError **error);

/* The same for an open project. Closes it, and leaves `result` to be added to and printed. */
gboolean sw_call_edit_open(const SwCall *call, SwMapper *mapper, const SwEdit *edit,
                           SwResult *result, GError **error);

/* Numbers in the values of options. They have a decimal point under every locale. */
#pragma once

#include "command.h"

/* Reads numbers with commas between them, which may be infinite. Gives their count, or 0 if there
 * is anything else, or more than `room`. */
guint sw_numbers_parse(const char *text, double *numbers, guint room);

/* The same for exactly `count`. Leaves them as they are if `text` is NULL. `option` and `form`,
 * such as "--pick" and "X,Y,Z", are for the message. */
gboolean sw_call_parse_numbers(const SwCall *call, const char *option, const char *form,
                               const char *text, guint count, double *numbers, GError **error);

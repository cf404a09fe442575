/* Says what a file holds that is no recording, and what to do instead. All results are translated
 * and follow the file's name in a message. */
#pragma once

#include "input/parsing/bytes.h"

/* NULL unless the file that starts with `head` is of a kind that users mistake for a recording. */
const char *sw_foreign_describe(SwBytes head);

/* For a file that nothing has recognised. */
const char *sw_foreign_describe_unknown(SwBytes head);

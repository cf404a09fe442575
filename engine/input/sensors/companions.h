/* The small files that go with a recording: a sensor's calibration or metadata. */
#pragma once

#include "input/parsing/file.h"

typedef enum {
    SW_FIT_NONE,
    SW_FIT_LIKELY,
    SW_FIT_PROVEN, /* by a serial number */
    SW_FIT_EXACT,  /* and by the session */
} SwFit;

/* Opens `file` and gives all of it as UTF-8. Refuses one too large to be a calibration. */
gboolean sw_companion_read(SwFile *file, const char *path, SwBytes *text, GError **error);

/* Among the files beside `recording` that have one of `extensions`, the one that fits best and then
 * has the most similar name. NULL if there is none, or no telling two apart. The caller frees it.
 */
char *sw_companion_find(const char *recording, const char *const *extensions,
                        SwFit (*judge)(SwBytes text, gconstpointer data), gconstpointer data);

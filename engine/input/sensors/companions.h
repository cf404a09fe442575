/* The small files that go with a recording: a sensor's calibration or metadata. */
#pragma once

#include "input/parsing/file.h"

typedef enum {
    SW_COMPANION_NONE,
    SW_COMPANION_LIKELY,
    SW_COMPANION_PROVEN, /* by a serial number */
    SW_COMPANION_EXACT,  /* and by the session */
} SwCompanionMatch;

/* Among the files that have one of `extensions` and lie beside `recording`, or else beside the ROS
 * 2 bag that it is part of, the one that fits best and then has the most similar name. NULL if
 * there is none, or no telling two apart. The caller frees it. */
char *sw_companion_find(const char *recording, const char *const *extensions,
                        SwCompanionMatch (*judge)(SwBytes text, gconstpointer data),
                        gconstpointer data);

/* The engine's errors. A message names the file, the cause and, where it can, what to do. */
#pragma once

#include <glib.h>

#define SW_ERROR (sw_error_quark())

typedef enum {
    SW_ERROR_IO,          /* the system refused a read or a write */
    SW_ERROR_DAMAGED,     /* the format is known and the content breaks it */
    SW_ERROR_UNSUPPORTED, /* sound, but not something that Scanweave can use */
    SW_ERROR_EXISTS,      /* would overwrite without permission */
    SW_ERROR_ARGUMENT,    /* a wrong call: unknown setting, value out of range */
    SW_ERROR_FAILED,      /* the computation found no answer */
} SwErrorCode;

GQuark sw_error_quark(void);

/* Sets `error` to "PATH: cause" and returns FALSE, so that a caller can `return sw_fail(...)`. */
gboolean sw_fail(GError **error, SwErrorCode code, const char *path, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* The same for a failed system call: "PATH: action: reason", the reason taken from errno. */
gboolean sw_fail_errno(GError **error, const char *path, const char *action);

/* The right to change a project file, which one opener has at a time, in any process. The system
 * takes it back from a process that dies. Any thread may call. */
#pragma once

#include <glib.h>

typedef enum {
    SW_ACCESS_WRITE,
    SW_ACCESS_TAKEN,     /* another opener may write */
    SW_ACCESS_PROTECTED, /* the file or its folder cannot be written */
} SwAccess;

typedef struct SwClaim SwClaim;

/* Fails only if `path` is not a file that can be read. */
SwClaim *sw_claim_new(const char *path, GError **error);

/* Call it after the database is closed. */
void sw_claim_free(SwClaim *claim);

SwAccess sw_claim_get_access(const SwClaim *claim);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwClaim, sw_claim_free)

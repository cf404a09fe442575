/* A file that is written beside its target and takes its place only once complete. */
#pragma once

#include <glib.h>

typedef struct SwStagedFile SwStagedFile;

/* Follows a symbolic link. Refuses a target that is write-protected or no ordinary file. */
SwStagedFile *sw_staged_file_new(const char *path, GError **error);

/* Unless committed, removes what was written and leaves the target as it was. */
void sw_staged_file_free(SwStagedFile *file);

/* Neither buffers, so write large blocks. */
gboolean sw_staged_file_append(SwStagedFile *file, const void *bytes, gsize size, GError **error);
gboolean sw_staged_file_write_at(SwStagedFile *file, guint64 offset, const void *bytes, gsize size,
                                 GError **error);

guint64 sw_staged_file_get_size(const SwStagedFile *file);

gboolean sw_staged_file_commit(SwStagedFile *file, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwStagedFile, sw_staged_file_free)

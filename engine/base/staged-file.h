/* A file that is written beside its target and takes its place only once complete.
 *
 * Until then it has no name, and so goes with a process that is killed. Where the file system
 * cannot do that, it has a hidden one, and the next staged file in its folder clears it away. */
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

/* The path that a commit would fill, with a link resolved. */
const char *sw_staged_file_get_target(const SwStagedFile *file);

/* A hidden path by which what was written can be opened, until the file is freed or committed. */
const char *sw_staged_file_expose(SwStagedFile *file, GError **error);

/* The second fails with SW_ERROR_EXISTS in place of replacing a file. */
gboolean sw_staged_file_commit(SwStagedFile *file, GError **error);
gboolean sw_staged_file_commit_new(SwStagedFile *file, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwStagedFile, sw_staged_file_free)

#include "output/staged-file.h"

#include "base/error.h"
#include "base/i18n.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

struct SwStagedFile {
    char *path;   /* as the user gave it */
    char *target; /* with links resolved */
    char *staged; /* NULL unless it exists */
    int descriptor;
    guint64 size;
};

static gboolean fail_to_write(const SwStagedFile *file, GError **error)
{
    return sw_fail_errno(error, file->path, _("cannot be written"));
}

static gboolean create_beside_target(SwStagedFile *file, GError **error)
{
    GStatBuf old;
    gboolean exists = g_stat(file->target, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return sw_fail(error, SW_ERROR_IO, file->path, _("exists and is not an ordinary file"));
    if (exists ? g_access(file->target, W_OK) != 0 : errno != ENOENT)
        return fail_to_write(file, error);

    g_autofree char *folder = g_path_get_dirname(file->target);
    g_autofree char *staged = g_build_filename(folder, ".scanweave-export-XXXXXX", NULL);
    int mode = exists ? (int)(old.st_mode & 0777) : 0666;
    file->descriptor = g_mkstemp_full(staged, O_WRONLY | O_CLOEXEC, mode);
    if (file->descriptor < 0)
        return fail_to_write(file, error);
    file->staged = g_steal_pointer(&staged);
    return TRUE;
}

SwStagedFile *sw_staged_file_new(const char *path, GError **error)
{
    char *resolved = realpath(path, NULL);
    g_autoptr(SwStagedFile) file = g_new(SwStagedFile, 1);
    *file = (SwStagedFile){g_strdup(path), g_strdup(resolved ? resolved : path), NULL, -1, 0};
    free(resolved);
    return create_beside_target(file, error) ? g_steal_pointer(&file) : NULL;
}

void sw_staged_file_free(SwStagedFile *file)
{
    if (!file)
        return;
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->staged)
        g_unlink(file->staged);
    g_free(file->staged);
    g_free(file->target);
    g_free(file->path);
    g_free(file);
}

gboolean sw_staged_file_write_at(SwStagedFile *file, guint64 offset, const void *bytes, gsize size,
                                 GError **error)
{
    for (gsize done = 0; done < size;) {
        gssize step = pwrite(file->descriptor, (const guint8 *)bytes + done, size - done,
                             (off_t)(offset + done));
        if (step >= 0)
            done += (gsize)step;
        else if (errno != EINTR)
            return fail_to_write(file, error);
    }
    file->size = MAX(file->size, offset + size);
    return TRUE;
}

gboolean sw_staged_file_append(SwStagedFile *file, const void *bytes, gsize size, GError **error)
{
    return sw_staged_file_write_at(file, file->size, bytes, size, error);
}

guint64 sw_staged_file_get_size(const SwStagedFile *file)
{
    return file->size;
}

gboolean sw_staged_file_commit(SwStagedFile *file, GError **error)
{
    /* Without the sync, a power cut could leave the new name on data that never reached the disk.
     */
    if (g_fsync(file->descriptor) != 0 || g_rename(file->staged, file->target) != 0)
        return fail_to_write(file, error);
    g_clear_pointer(&file->staged, g_free);
    return TRUE;
}

#include "base/staged-file.h"

#include "base/error.h"
#include "base/i18n.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define HIDDEN_PREFIX ".scanweave-staged-"
#define DESCRIPTOR_FOLDER "/proc/self/fd"
#define SECONDS_TO_LOCK 60 /* a file this young may be about to get its lock */
#define SAVING_STEP (8 << 20)

struct SwStagedFile {
    char *path;   /* as the user gave it */
    char *target; /* with links resolved */
    char *hidden;
    gboolean has_hidden_name;
    int descriptor;
    guint64 size, sent; /* `sent` bytes are on their way to the disk */
};

static gboolean fail_to_write(const SwStagedFile *file, GError **error)
{
    return sw_fail_errno(error, file->path, _("cannot be written"));
}

/* A writer holds a lock for as long as it lives. */
static void remove_if_abandoned(const char *path)
{
    struct stat status;
    int descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0)
        return;
    if (fstat(descriptor, &status) == 0 && status.st_mtime + SECONDS_TO_LOCK < time(NULL) &&
        flock(descriptor, LOCK_EX | LOCK_NB) == 0)
        g_unlink(path);
    close(descriptor);
}

static void sweep(const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        if (!g_str_has_prefix(name, HIDDEN_PREFIX))
            continue;
        g_autofree char *path = g_build_filename(folder, name, NULL);
        remove_if_abandoned(path);
    }
}

static gboolean create_beside_target(SwStagedFile *file, GError **error)
{
    GStatBuf old;
    gboolean exists = g_stat(file->target, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return sw_fail(error, SW_ERROR_IO, file->path, _("exists and is not an ordinary file"));
    if (exists ? g_access(file->target, W_OK) != 0 : errno != ENOENT)
        return fail_to_write(file, error);

    g_autofree char *folder = g_path_get_dirname(file->target), *unique = g_uuid_string_random();
    mode_t mode = exists ? old.st_mode & 0777 : 0666;
    sweep(folder);
    file->hidden = g_strconcat(folder, G_DIR_SEPARATOR_S HIDDEN_PREFIX, unique, NULL);
    if (g_access(DESCRIPTOR_FOLDER, X_OK) == 0) /* without which it could never get a name */
        file->descriptor = open(folder, O_WRONLY | O_CLOEXEC | O_TMPFILE, mode);
    if (file->descriptor < 0) {
        file->descriptor = open(file->hidden, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, mode);
        file->has_hidden_name = file->descriptor >= 0;
    }
    if (file->descriptor < 0)
        return fail_to_write(file, error);
    flock(file->descriptor, LOCK_EX | LOCK_NB); /* where that fails, so does a sweep's */
    return TRUE;
}

SwStagedFile *sw_staged_file_new(const char *path, GError **error)
{
    g_autofree char *resolved = realpath(path, NULL);
    g_autoptr(SwStagedFile) file = g_new(SwStagedFile, 1);
    *file = (SwStagedFile){g_strdup(path), g_strdup(resolved ? resolved : path), .descriptor = -1};
    return create_beside_target(file, error) ? g_steal_pointer(&file) : NULL;
}

void sw_staged_file_free(SwStagedFile *file)
{
    if (!file)
        return;
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->has_hidden_name)
        g_unlink(file->hidden);
    g_free(file->hidden);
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
    /* The disk then works beside the writer, and the commit finds little left to wait for. */
    for (; file->sent + SAVING_STEP <= file->size; file->sent += SAVING_STEP)
        sync_file_range(file->descriptor, (off_t)file->sent, SAVING_STEP, SYNC_FILE_RANGE_WRITE);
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

const char *sw_staged_file_get_target(const SwStagedFile *file)
{
    return file->target;
}

const char *sw_staged_file_expose(SwStagedFile *file, GError **error)
{
    g_autofree char *nameless = g_strdup_printf(DESCRIPTOR_FOLDER "/%d", file->descriptor);
    if (!file->has_hidden_name &&
        linkat(AT_FDCWD, nameless, AT_FDCWD, file->hidden, AT_SYMLINK_FOLLOW) != 0) {
        fail_to_write(file, error);
        return NULL;
    }
    file->has_hidden_name = TRUE;
    return file->hidden;
}

static gboolean rename_to_target(const SwStagedFile *file, gboolean may_replace, GError **error)
{
    if (!may_replace) {
        if (renameat2(AT_FDCWD, file->hidden, AT_FDCWD, file->target, RENAME_NOREPLACE) == 0)
            return TRUE;
        /* Not every file system has that call. */
        if (errno == EEXIST || g_file_test(file->target, G_FILE_TEST_EXISTS))
            return sw_fail(error, SW_ERROR_EXISTS, file->path,
                           _("a file of this name already exists"));
    }
    return g_rename(file->hidden, file->target) == 0 || fail_to_write(file, error);
}

static gboolean commit(SwStagedFile *file, gboolean may_replace, GError **error)
{
    /* Or a power cut could leave the new name on data that never reached the disk. */
    if (g_fsync(file->descriptor) != 0)
        return fail_to_write(file, error);
    if (!sw_staged_file_expose(file, error) || !rename_to_target(file, may_replace, error))
        return FALSE;
    file->has_hidden_name = FALSE;
    return TRUE;
}

gboolean sw_staged_file_commit(SwStagedFile *file, GError **error)
{
    return commit(file, TRUE, error);
}

gboolean sw_staged_file_commit_new(SwStagedFile *file, GError **error)
{
    return commit(file, FALSE, error);
}

#include "project/claim.h"

#include "base/error.h"
#include "base/i18n.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* In the page that SQLite keeps for locks and never fills, just past the bytes that it uses. */
#define CLAIM_BYTE (0x40000000 + 512)

/* Closing any descriptor of a file drops every lock that SQLite holds on it in this process. So all
 * claims on one file share a descriptor, which the last of them closes. */
typedef struct {
    dev_t device;
    ino_t inode;
    int descriptor;
    guint users;
    gboolean can_write, has_writer;
} SharedFile;

struct SwClaim {
    SharedFile *file;
    SwAccess access;
};

static GMutex files_mutex;
static GSList *files;

static SharedFile *share_file(const char *path, const struct stat *status)
{
    for (GSList *link = files; link; link = link->next) {
        SharedFile *file = link->data;
        if (file->device == status->st_dev && file->inode == status->st_ino) {
            file->users++;
            return file;
        }
    }
    int descriptor = open(path, O_RDWR | O_CLOEXEC);
    gboolean can_write = descriptor >= 0;
    if (!can_write)
        descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    SharedFile *file = g_new(SharedFile, 1);
    *file = (SharedFile){status->st_dev, status->st_ino, descriptor, 1, can_write, FALSE};
    files = g_slist_prepend(files, file);
    return file;
}

/* FALSE only if another process has the lock: a file system without locks must stay usable. */
static gboolean set_lock(const SharedFile *file, short type)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = CLAIM_BYTE, .l_len = 1};
    return fcntl(file->descriptor, F_OFD_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES);
}

static SwAccess take_access(SharedFile *file, const char *path, const struct stat *status)
{
    /* The journal needs the folder. The mode is asked too, since root may write anything. */
    g_autofree char *folder = g_path_get_dirname(path);
    if (!file->can_write || !(status->st_mode & 0222) || access(folder, W_OK) != 0)
        return SW_ACCESS_PROTECTED;
    if (file->has_writer || !set_lock(file, F_WRLCK))
        return SW_ACCESS_TAKEN;
    file->has_writer = TRUE;
    return SW_ACCESS_WRITE;
}

SwClaim *sw_claim_new(const char *path, GError **error)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        sw_fail_errno(error, path, _("cannot open the project"));
        return NULL;
    }
    if (!S_ISREG(status.st_mode)) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                _("this is a folder or a device, and a project is a file"));
        return NULL;
    }

    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&files_mutex);
    SharedFile *file = share_file(path, &status);
    if (!file) {
        sw_fail_errno(error, path, _("cannot open the project"));
        return NULL;
    }
    SwClaim *claim = g_new(SwClaim, 1);
    *claim = (SwClaim){file, take_access(file, path, &status)};
    return claim;
}

void sw_claim_free(SwClaim *claim)
{
    if (!claim)
        return;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&files_mutex);
    SharedFile *file = claim->file;
    if (claim->access == SW_ACCESS_WRITE) {
        set_lock(file, F_UNLCK);
        file->has_writer = FALSE;
    }
    if (--file->users == 0) {
        files = g_slist_remove(files, file);
        close(file->descriptor);
        g_free(file);
    }
    g_free(claim);
}

SwAccess sw_claim_get_access(const SwClaim *claim)
{
    return claim->access;
}

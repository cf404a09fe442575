#include "base/write-ahead-log.h"

#include <sys/vfs.h>

gboolean sw_wal_is_shareable(const char *path)
{
    static const guint32 unsuited[] = {
        0x00006969, /* NFS */
        0x0000517B, /* SMB, in its three drivers */
        0xFF534D42, 0xFE534D42,
        0x65735546, /* FUSE: sshfs, GNOME's shares, cloud drives, a virtual machine's virtiofs */
        0x01021997, /* 9P, as for Windows' drives under WSL */
        0x786F4256, /* VirtualBox's shared folders */
        0x00C36400, /* Ceph */
        0x0BD00BD0, /* Lustre */
        0x47504653, /* GPFS */
        0x5346414F, /* AFS, in its two drivers */
        0x6B414653,
    };
    struct statfs status;
    if (statfs(path, &status) != 0)
        return TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(unsuited); i++)
        if ((guint32)status.f_type == unsuited[i])
            return FALSE;
    return TRUE;
}

static int open_with(const char *path, const char *options, const char *pragma, sqlite3 **handle)
{
    g_autofree char *escaped = g_uri_escape_string(path, NULL, FALSE);
    g_autofree char *uri = g_strconcat("file:", escaped, options, NULL);
    int status = sqlite3_open_v2(
        uri, handle, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    if (status != SQLITE_OK)
        return status;
    sqlite3_db_config(*handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return sqlite3_exec(*handle, pragma, NULL, NULL, NULL);
}

int sw_wal_open_reader(const char *path, sqlite3 **handle)
{
    /* A writer that is still at work has an index, through which it keeps clear of readers. */
    g_autofree char *index = g_strconcat(path, "-shm", NULL);
    if (sw_wal_is_shareable(path) && g_file_test(index, G_FILE_TEST_EXISTS)) {
        if (open_with(path, "", "PRAGMA schema_version", handle) == SQLITE_OK)
            return SQLITE_OK;
        sqlite3_close(*handle);
    }
    /* A connection that has the file to itself builds the index in its own memory. It cannot lock
     * a file that it only reads, and so goes without locks. */
    return open_with(path, "?vfs=unix-none", "PRAGMA locking_mode = EXCLUSIVE", handle);
}

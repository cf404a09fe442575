/* A new project is written beside its place and moved there once it is whole. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>

static gboolean fail_exists(const char *path, GError **error)
{
    return sw_fail(error, SW_ERROR_EXISTS, path, _("a file of this name already exists"));
}

gboolean sw_is_same_file(const char *first, const char *second)
{
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* The claim keeps others from opening the old file for writing while it is being replaced. */
static SwClaim *claim_old_file(const char *path, GError **error)
{
    /* Folds in any journal, so that the file is whole without it, should it have to stay. */
    sw_project_free(sw_project_open(path, NULL));

    g_autoptr(SwClaim) claim = sw_claim_new(path, error);
    if (!claim)
        return NULL;
    if (sw_claim_get_access(claim) == SW_ACCESS_WRITE)
        return g_steal_pointer(&claim);
    sw_fail(error, SW_ERROR_IO, path,
            sw_claim_get_access(claim) == SW_ACCESS_TAKEN
                ? _("cannot replace a project that is open; close it first")
                : _("cannot replace a read-only file"));
    return NULL;
}

static gboolean write_empty(const char *temporary, const char *path, const char *absolute_path,
                            const SwProjectSource *source, GError **error)
{
    static const char *const setup[] = {
        "PRAGMA page_size = 8192",
        "PRAGMA journal_mode = MEMORY",
        "BEGIN",
        "PRAGMA application_id = " G_STRINGIFY(SW_PROJECT_APPLICATION_ID),
        "PRAGMA user_version = " G_STRINGIFY(SW_PROJECT_VERSION),
    };
    g_autoptr(SwDatabase) database = sw_database_open(temporary, path, SW_DATABASE_WRITE, error);
    return database && sw_database_run_all(database, setup, G_N_ELEMENTS(setup), error) &&
           sw_tables_create(database, error) &&
           sw_source_insert(database, absolute_path, source, error) &&
           sw_database_commit(database, error);
}

static gboolean move_into_place(const char *temporary, const char *path, gboolean force,
                                GError **error)
{
    /* SQLite would play an earlier file's journal into the new one. */
    static const char *const journals[] = {"-wal", "-shm", "-journal"};
    for (gsize i = 0; i < G_N_ELEMENTS(journals); i++) {
        g_autofree char *journal = g_strconcat(path, journals[i], NULL);
        g_unlink(journal);
    }
    if (!force) {
        if (renameat2(AT_FDCWD, temporary, AT_FDCWD, path, RENAME_NOREPLACE) == 0)
            return TRUE;
        if (errno == EEXIST)
            return fail_exists(path, error);
        /* Not every file system has that call; the name was free a moment ago. */
    }
    return g_rename(temporary, path) == 0 ||
           sw_fail_errno(error, path, _("cannot create the project"));
}

static gboolean create_file(const char *path, const SwProjectSource *source, gboolean force,
                            GError **error)
{
    if (sw_is_same_file(path, source->path))
        return sw_fail(error, SW_ERROR_ARGUMENT, path,
                       _("this is the recording; choose another name for the project"));
    g_autoptr(SwClaim) old = NULL;
    if (g_file_test(path, G_FILE_TEST_EXISTS)) {
        if (!force && g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return fail_exists(path, error);
        old = claim_old_file(path, error);
        if (!old)
            return FALSE;
    }

    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *temporary = g_strconcat(absolute, ".XXXXXX", NULL);
    int descriptor = g_mkstemp_full(temporary, O_RDWR | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return sw_fail_errno(error, path, _("cannot create the project"));
    g_close(descriptor, NULL);
    if (write_empty(temporary, path, absolute, source, error) &&
        move_into_place(temporary, path, force, error))
        return TRUE;
    g_unlink(temporary);
    return FALSE;
}

SwProject *sw_project_create(const char *path, const SwProjectSource *source, gboolean force,
                             GError **error)
{
    return create_file(path, source, force, error) ? sw_project_open(path, error) : NULL;
}

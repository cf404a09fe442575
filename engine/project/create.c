/* A new project is made in memory, and takes its place on disk once it is whole. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/staged-file.h"

#include <glib/gstdio.h>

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

static gboolean write_empty(SwStagedFile *file, const char *path, const SwProjectSource *source,
                            GError **error)
{
    static const char *const setup[] = {
        "PRAGMA page_size = 8192",
        "BEGIN",
        ("PRAGMA application_id = " G_STRINGIFY(SW_PROJECT_APPLICATION_ID)),
    };
    g_autofree char *absolute_path = g_canonicalize_filename(path, NULL);
    g_autoptr(SwDatabase) database = sw_database_open(NULL, path, SW_DATABASE_WRITE, error);
    return database && sw_database_run_all(database, setup, G_N_ELEMENTS(setup), error) &&
           sw_schema_create(database, error) &&
           sw_source_insert(database, absolute_path, source, error) &&
           sw_database_commit(database, error) && sw_database_save(database, file, error);
}

/* SQLite would play an earlier file's journal into the new one. */
static void remove_journals(const char *path)
{
    static const char *const suffixes[] = {"-wal", "-shm", "-journal"};
    for (gsize i = 0; i < G_N_ELEMENTS(suffixes); i++) {
        g_autofree char *journal = g_strconcat(path, suffixes[i], NULL);
        g_unlink(journal);
    }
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
            return sw_fail(error, SW_ERROR_EXISTS, path, _("a file of this name already exists"));
        old = claim_old_file(path, error);
        if (!old)
            return FALSE;
    }

    g_autoptr(SwStagedFile) file = sw_staged_file_new(path, error);
    if (!file || !write_empty(file, path, source, error))
        return FALSE;
    remove_journals(sw_staged_file_get_target(file));
    return force ? sw_staged_file_commit(file, error) : sw_staged_file_commit_new(file, error);
}

SwProject *sw_project_create(const char *path, const SwProjectSource *source, gboolean force,
                             GError **error)
{
    return create_file(path, source, force, error) ? sw_project_open(path, error) : NULL;
}

#include "base/error.h"
#include "base/staged-file.h"
#include "support/support.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <utime.h>

static gboolean needs_names; /* as FAT and NFS do */

/* In place of the C library's. */
int open_file(const char *path, int flags, mode_t mode) __asm__("open64");

int open_file(const char *path, int flags, mode_t mode)
{
    if (!needs_names || (flags & O_TMPFILE) != O_TMPFILE)
        return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    errno = EOPNOTSUPP;
    return -1;
}

static char *make_old_file(void)
{
    char *path = sw_test_path("map.ply");
    g_assert_true(g_file_set_contents(path, "old", -1, NULL));
    return path;
}

/* Also counts the folder's files, hidden ones too. */
static void assert_content(const char *path, const char *expected, int n_files)
{
    g_autofree char *content = NULL;
    g_assert_true(g_file_get_contents(path, &content, NULL, NULL));
    g_assert_cmpstr(content, ==, expected);

    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    while (g_dir_read_name(listing))
        n_files--;
    g_assert_cmpint(n_files, ==, 0);
}

static void test_replaces_only_when_committed(gconstpointer named)
{
    needs_names = GPOINTER_TO_INT(named);
    g_autofree char *path = make_old_file();
    SwStagedFile *abandoned = sw_staged_file_new(path, NULL);
    g_assert_true(sw_staged_file_append(abandoned, "half", 4, NULL));
    sw_staged_file_free(abandoned);
    assert_content(path, "old", 1);

    g_autoptr(SwStagedFile) file = sw_staged_file_new(path, NULL);
    g_assert_true(sw_staged_file_append(file, "??w", 3, NULL));
    g_assert_true(sw_staged_file_write_at(file, 0, "ne", 2, NULL));
    g_assert_true(sw_staged_file_append(file, "er", 2, NULL));
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_staged_file_commit_new(file, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_EXISTS);
    assert_content(path, "old", 2);
    g_assert_true(sw_staged_file_commit(file, NULL));
    assert_content(path, "newer", 1);
}

static void kill_a_writer(const char *path)
{
    int status = 0;
    pid_t child = fork();
    if (child == 0) {
        g_random_set_seed(1); /* or it would choose the name that its parent chooses next */
        g_assert_true(sw_staged_file_append(sw_staged_file_new(path, NULL), "half", 4, NULL));
        raise(SIGKILL);
    }
    g_assert_cmpint(waitpid(child, &status, 0), ==, child);
    g_assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void age_neighbours(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; (name = g_dir_read_name(listing));) {
        g_autofree char *neighbour = g_build_filename(folder, name, NULL);
        g_assert_no_errno(g_utime(neighbour, &(struct utimbuf){1, 1}));
    }
}

static void test_killed(void)
{
    g_autofree char *path = make_old_file(), *folder = g_path_get_dirname(path);
    needs_names = FALSE;
    int nameless = open(folder, O_WRONLY | O_TMPFILE, 0600);
    if (nameless < 0) {
        g_test_skip("needs a file system with nameless files");
        return;
    }
    close(nameless);
    kill_a_writer(path);
    assert_content(path, "old", 1);
}

static void test_clears_what_the_killed_left(void)
{
    g_autofree char *path = make_old_file();
    needs_names = TRUE;
    kill_a_writer(path);
    g_autoptr(SwStagedFile) alive = sw_staged_file_new(path, NULL);
    g_assert_true(sw_staged_file_append(alive, "new", 3, NULL));
    assert_content(path, "old", 3);

    age_neighbours(path);
    sw_staged_file_free(sw_staged_file_new(path, NULL));
    g_assert_true(sw_staged_file_commit(alive, NULL));
    assert_content(path, "new", 1);
    needs_names = FALSE;
}

static void test_follows_a_link(void)
{
    g_autofree char *path = make_old_file();
    g_autofree char *link = sw_test_path("link.ply");
    g_assert_no_errno(symlink("map.ply", link));
    g_autoptr(SwStagedFile) file = sw_staged_file_new(link, NULL);
    g_assert_true(sw_staged_file_append(file, "new", 3, NULL));
    g_assert_true(sw_staged_file_commit(file, NULL));
    g_assert_true(g_file_test(link, G_FILE_TEST_IS_SYMLINK));
    assert_content(path, "new", 2);
}

static void test_out_of_space(void)
{
    g_autofree char *path = make_old_file();
    g_autoptr(GError) error = NULL;
    SwStagedFile *file = sw_staged_file_new(path, NULL);

    struct rlimit usual;
    g_assert_no_errno(getrlimit(RLIMIT_FSIZE, &usual));
    signal(SIGXFSZ, SIG_IGN);
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max}));
    gboolean is_written = sw_staged_file_append(file, "too long", 8, &error);
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &usual));
    sw_staged_file_free(file);

    g_assert_false(is_written);
    g_assert_error(error, SW_ERROR, SW_ERROR_IO);
    g_assert_true(g_str_has_prefix(error->message, path));
    assert_content(path, "old", 1);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_data_func("/staged-file/named", GINT_TO_POINTER(TRUE),
                         test_replaces_only_when_committed);
    g_test_add_data_func("/staged-file/nameless", NULL, test_replaces_only_when_committed);
    g_test_add_func("/staged-file/killed", test_killed);
    g_test_add_func("/staged-file/clears-what-the-killed-left", test_clears_what_the_killed_left);
    g_test_add_func("/staged-file/follows-a-link", test_follows_a_link);
    g_test_add_func("/staged-file/out-of-space", test_out_of_space);
    return g_test_run();
}

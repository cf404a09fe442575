#include "common/paths.h"

#include <glib/gstdio.h>

static void cut_extension(char *path)
{
    char *name = strrchr(path, G_DIR_SEPARATOR);
    name = name ? name + 1 : path;
    char *dot = strrchr(name, '.');
    if (dot && dot != name)
        *dot = '\0';
}

char *sw_path_title(const char *path)
{
    char *name = g_filename_display_basename(path);
    cut_extension(name);
    return name;
}

char *sw_path_place(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GFile) home = g_file_new_for_path(g_get_home_dir());
    g_autoptr(GFile) file = g_file_new_for_path(folder);
    g_autofree char *in_home =
        g_file_equal(home, file) ? g_strdup("") : g_file_get_relative_path(home, file);
    g_autofree char *shortened = in_home ? g_build_filename("~", in_home, NULL) : NULL;
    return g_filename_display_name(shortened ? shortened : folder);
}

char *sw_path_with_extension(const char *path, const char *extension)
{
    g_autofree char *stem = g_strdup(path);
    cut_extension(stem);
    return g_strconcat(stem, ".", extension, NULL);
}

gboolean sw_path_is_project(const char *path)
{
    return g_str_has_suffix(path, "." SW_PROJECT_EXTENSION);
}

/* The portal shows each grant as MOUNT/ID/NAME. Flatpak links the usual mount to one of its own. */
gboolean sw_path_is_granted_alone(const char *path)
{
    g_autofree char *mount = g_canonicalize_filename("../..", path);
    g_autofree char *usual = g_canonicalize_filename("doc", g_get_user_runtime_dir());
    return g_str_equal(mount, usual) || g_str_equal(mount, "/run/flatpak/doc");
}

char *sw_path_suggest_project(const char *recording)
{
    g_autofree char *beside = g_path_get_dirname(recording);
    const char *folder = beside;
    if (sw_path_is_granted_alone(recording) || g_access(folder, W_OK) != 0)
        folder = g_get_user_special_dir(G_USER_DIRECTORY_DOCUMENTS);
    if (!folder || g_access(folder, W_OK) != 0)
        folder = g_get_home_dir();
    g_autofree char *name = g_path_get_basename(recording);
    g_autofree char *path = g_build_filename(folder, name, NULL);
    if (g_file_test(recording, G_FILE_TEST_IS_DIR))
        return g_strconcat(path, "." SW_PROJECT_EXTENSION, NULL);
    return sw_path_with_extension(path, SW_PROJECT_EXTENSION);
}

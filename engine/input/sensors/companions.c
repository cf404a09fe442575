#include "input/sensors/companions.h"

#include "input/containers/file-names.h"
#include "input/limits.h"

static gboolean has_extension(const char *name, const char *const *extensions)
{
    const char *own = strrchr(name, '.');
    for (; own && *extensions; extensions++)
        if (g_ascii_strcasecmp(own, *extensions) == 0)
            return TRUE;
    return FALSE;
}

static char *find_beside(const char *recording, const char *const *extensions,
                         SwCompanionMatch (*judge)(SwBytes text, gconstpointer data),
                         gconstpointer data)
{
    g_autofree char *folder = g_path_get_dirname(recording), *own = g_path_get_basename(recording);
    g_autoptr(GPtrArray) names = sw_file_names_list(folder);
    const char *best = NULL;
    SwCompanionMatch best_fit = SW_COMPANION_NONE;
    gsize best_shared = 0;
    for (guint i = 0; names && i < names->len; i++) {
        const char *name = names->pdata[i];
        g_autofree char *path = g_build_filename(folder, name, NULL);
        g_auto(SwFile) file = {0};
        SwBytes text;
        if (!has_extension(name, extensions) ||
            !sw_file_read_text(&file, path, SW_MAX_CALIBRATION_BYTES, &text, NULL))
            continue;
        SwCompanionMatch fit = judge(text, data);
        gsize shared = sw_names_count_shared(name, own);
        if (fit == SW_COMPANION_NONE || fit < best_fit || (fit == best_fit && shared < best_shared))
            continue;
        best = fit == SW_COMPANION_LIKELY && fit == best_fit && shared == best_shared ? NULL : name;
        best_fit = fit;
        best_shared = shared;
    }
    return best ? g_build_filename(folder, best, NULL) : NULL;
}

char *sw_companion_find(const char *recording, const char *const *extensions,
                        SwCompanionMatch (*judge)(SwBytes text, gconstpointer data),
                        gconstpointer data)
{
    char *found = find_beside(recording, extensions, judge, data);
    g_autofree char *absolute = g_canonicalize_filename(recording, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    return found || !sw_is_bag_folder(folder) ? found
                                              : find_beside(folder, extensions, judge, data);
}

#include "input/containers/folder-listing.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/file-names.h"

#include <dirent.h>
#include <math.h>

static const char *const scan_folders[] = {".", "scans", "velodyne", "velodyne_points/data",
                                           "data"};

static int compare_names(const void *a, const void *b)
{
    const char *first = *(const char *const *)a, *second = *(const char *const *)b;
    int order = sw_file_names_compare(first, second);
    return order != 0 ? order : strcmp(first, second);
}

static gboolean is_numbered(const char *name)
{
    return !isnan(sw_file_name_to_number(name));
}

/* Sorted, which puts names without a number first. NULL, with errno set, on a failure. */
static GPtrArray *list_cloud_files(const char *folder)
{
    DIR *directory = opendir(folder);
    if (!directory)
        return NULL;
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    for (const struct dirent *entry; (entry = readdir(directory));)
        if (entry->d_name[0] != '.' && entry->d_type != DT_DIR &&
            sw_cloud_format_from_name(entry->d_name))
            g_ptr_array_add(names, g_strdup(entry->d_name));
    closedir(directory);
    g_ptr_array_sort(names, compare_names);
    return names;
}

/* A map.pcd among numbered scans, or beside their folder, is no scan. */
static void drop_strays(GPtrArray *names)
{
    guint strays = 0;
    while (strays < names->len && !is_numbered(names->pdata[strays]))
        strays++;
    if (strays < names->len)
        g_ptr_array_remove_range(names, 0, strays);
}

static gboolean find_scan_folder(SwFolderListing *listing, const char *path, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(scan_folders); i++) {
        g_autofree char *base = g_canonicalize_filename(path, NULL);
        g_autofree char *folder = g_canonicalize_filename(scan_folders[i], base);
        g_autoptr(GPtrArray) names = list_cloud_files(folder);
        if (!names && i == 0)
            return sw_fail_errno(error, path, _("cannot be opened"));
        if (!names || names->len <= (listing->names ? listing->names->len : 0))
            continue;
        sw_folder_listing_clear(listing);
        listing->folder = g_steal_pointer(&folder);
        listing->names = g_steal_pointer(&names);
        drop_strays(listing->names);
        if (is_numbered(listing->names->pdata[0]) && listing->names->len > 1)
            break;
    }
    return listing->names ||
           sw_fail(error, SW_ERROR_UNSUPPORTED, path, _("holds no PCD, PLY or KITTI .bin scans"));
}

/* Names such as left_7.pcd and right_7.pcd come from two sensors. */
static gboolean has_parallel_series(const GPtrArray *names)
{
    for (guint i = 1; i < names->len; i++) {
        const char *name = names->pdata[i], *previous = names->pdata[i - 1];
        if (sw_file_names_compare(previous, name) == 0 && is_numbered(name) &&
            sw_cloud_format_from_name(previous) == sw_cloud_format_from_name(name))
            return TRUE;
    }
    return FALSE;
}

static char *get_pattern(const char *name, gboolean with_prefix)
{
    g_autofree char *prefix = g_strndup(name, with_prefix ? strcspn(name, "0123456789") : 0);
    g_autofree char *readable = g_filename_display_name(prefix);
    return g_strconcat(readable, "*", sw_cloud_format_from_name(name)->extension, NULL);
}

/* Adds each pattern to `streams`, and gives the one that the most files match. */
static const char *list_streams(const GPtrArray *patterns, GPtrArray *streams)
{
    g_autoptr(GHashTable) counts = g_hash_table_new(g_str_hash, g_str_equal);
    const char *largest = NULL;
    guint largest_count = 0, index = 0;
    for (guint i = 0; i < patterns->len; i++) {
        char *pattern = patterns->pdata[i];
        guint count = GPOINTER_TO_UINT(g_hash_table_lookup(counts, pattern)) + 1;
        if (g_hash_table_insert(counts, pattern, GUINT_TO_POINTER(count)))
            g_ptr_array_add(streams, g_strdup(pattern));
        if (count > largest_count) {
            largest = pattern;
            largest_count = count;
        }
    }
    g_ptr_array_find_with_equal_func(streams, largest, g_str_equal, &index);
    return streams->pdata[index];
}

gboolean sw_folder_listing_make(SwFolderListing *listing, const SwSourceContext *context,
                                GError **error)
{
    if (!find_scan_folder(listing, context->path, error))
        return FALSE;
    g_autoptr(GPtrArray) all = listing->names;
    g_autoptr(GPtrArray) patterns = g_ptr_array_new_with_free_func(g_free);
    gboolean with_prefix = has_parallel_series(all);
    for (guint i = 0; i < all->len; i++)
        g_ptr_array_add(patterns, get_pattern(all->pdata[i], with_prefix));

    listing->names = g_ptr_array_new_with_free_func(g_free);
    listing->stream =
        sw_source_choose_stream(context, list_streams(patterns, context->streams), error);
    for (guint i = 0; listing->stream && i < all->len; i++)
        if (g_str_equal(patterns->pdata[i], listing->stream))
            g_ptr_array_add(listing->names, g_steal_pointer(&all->pdata[i]));
    return listing->stream != NULL;
}

void sw_folder_listing_clear(SwFolderListing *listing)
{
    g_clear_pointer(&listing->folder, g_free);
    g_clear_pointer(&listing->names, g_ptr_array_unref);
}

#include "input/containers/folder-listing.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/file-names.h"
#include "input/imu/csv.h"

#include <math.h>

#define HEAD_BYTES 1024

#define MOST_FOLDERS 256 /* that are searched for recordings */

static const char *const scan_folders[] = {".", "scans", "velodyne", "velodyne_points/data",
                                           "data"};

static gboolean is_numbered(const char *name)
{
    return !isnan(sw_file_name_to_number(name));
}

/* How surely a file is a scan: a map.pcd among numbered scans is none, nor are the labels and notes
 * that lie beside them as text. 0 for not at all. */
static int rate_name(const char *name)
{
    const SwCloudFormat *format = sw_cloud_format_from_name(name);
    if (!format || sw_imu_csv_is_numbered(name))
        return 0;
    if (is_numbered(name))
        return format->is_table ? 2 : 3;
    return !format->is_table || g_str_equal(format->extension, ".xyz");
}

static gboolean has_cloud_header(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_auto(SwFile) file = {0};
    SwBytes head;
    return sw_file_open(&file, path, NULL) && sw_file_read(&file, 0, HEAD_BYTES, &head, NULL) &&
           sw_cloud_format_from_signature(head);
}

/* The best rated files, in order; failing those, the numbered ones that are clouds by their
 * content. NULL, with errno set, on a failure. */
static GPtrArray *list_cloud_files(const char *folder)
{
    g_autoptr(GPtrArray) all = sw_file_names_list(folder);
    if (!all)
        return NULL;
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    int best = 1;
    for (guint i = 0; i < all->len; i++) {
        int rating = rate_name(all->pdata[i]);
        if (rating > best)
            g_ptr_array_set_size(names, 0);
        best = MAX(best, rating);
        if (rating == best)
            g_ptr_array_add(names, g_steal_pointer(&all->pdata[i]));
    }
    if (names->len > 0)
        return names;
    for (guint i = 0; i < all->len; i++)
        if (is_numbered(all->pdata[i]) && has_cloud_header(folder, all->pdata[i]))
            g_ptr_array_add(names, g_steal_pointer(&all->pdata[i]));
    return names;
}

static gboolean is_series(const GPtrArray *names)
{
    if (!names || names->len < 2 || !is_numbered(names->pdata[0]))
        return FALSE;
    const SwCloudFormat *format = sw_cloud_format_from_name(names->pdata[0]);
    return !format || !format->is_table;
}

static gboolean find_scan_folder(SwFolderListing *listing, const char *path, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(scan_folders); i++) {
        g_autofree char *base = g_canonicalize_filename(path, NULL);
        g_autofree char *folder = g_canonicalize_filename(scan_folders[i], base);
        g_autoptr(GPtrArray) names = list_cloud_files(folder);
        if (!names && i == 0)
            return sw_fail_errno(error, path, _("cannot be opened"));
        if (!names ||
            (names->len <= (listing->names ? listing->names->len : 0) && !is_series(names)))
            continue;
        sw_folder_listing_clear(listing);
        listing->folder = g_steal_pointer(&folder);
        listing->names = g_steal_pointer(&names);
        if (is_series(listing->names))
            break;
    }
    return listing->names ||
           sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                   _("holds no capture, no bag, and no PCD, PLY, LAS, KITTI .bin or text scans"));
}

gboolean sw_folder_has_series(const char *path)
{
    SwFolderListing listing = {0};
    find_scan_folder(&listing, path, NULL);
    gboolean has_series = is_series(listing.names);
    sw_folder_listing_clear(&listing);
    return has_series;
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
    const SwCloudFormat *format = sw_cloud_format_from_name(name);
    return g_strconcat(readable, "*", format ? format->extension : "", NULL);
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

static void listing_free(gpointer listing)
{
    sw_folder_listing_clear(listing);
    g_free(listing);
}

/* Adds the recording in a sub-folder, if there is one, and its place as a stream. */
static gboolean add_recording(const SwSourceContext *context, const char *place,
                              GPtrArray *recordings)
{
    g_autofree char *path = g_build_filename(context->path, place, NULL);
    SwFolderListing listing = {0};
    if (!find_scan_folder(&listing, path, NULL) || !is_series(listing.names)) {
        sw_folder_listing_clear(&listing);
        return FALSE;
    }
    g_ptr_array_add(recordings, g_memdup2(&listing, sizeof listing));
    g_ptr_array_add(context->streams, g_filename_display_name(place));
    return TRUE;
}

/* Two levels down, and nearer ones first. */
static void find_recordings(const SwSourceContext *context, GPtrArray *recordings)
{
    g_autoptr(GPtrArray) places = sw_folder_names_list(context->path);
    for (guint i = 0; places && i < MIN(places->len, MOST_FOLDERS); i++) {
        const char *place = places->pdata[i];
        if (add_recording(context, place, recordings) || strchr(place, G_DIR_SEPARATOR))
            continue;
        g_autofree char *path = g_build_filename(context->path, place, NULL);
        g_autoptr(GPtrArray) names = sw_folder_names_list(path);
        for (guint k = 0; names && k < names->len; k++)
            g_ptr_array_add(places, g_build_filename(place, names->pdata[k], NULL));
    }
}

/* Keeps the files of one pattern: the one asked for if `streams` are the context's, else that of
 * the most files. */
static const char *keep_one_pattern(SwFolderListing *listing, const SwSourceContext *context,
                                    GPtrArray *streams, GError **error)
{
    g_autoptr(GPtrArray) all = listing->names;
    g_autoptr(GPtrArray) patterns = g_ptr_array_new_with_free_func(g_free);
    gboolean with_prefix = has_parallel_series(all);
    for (guint i = 0; i < all->len; i++)
        g_ptr_array_add(patterns, get_pattern(all->pdata[i], with_prefix));

    const char *kept = list_streams(patterns, streams);
    if (streams == context->streams)
        kept = sw_source_choose_stream(context, kept, error);
    listing->names = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; kept && i < all->len; i++)
        if (g_str_equal(patterns->pdata[i], kept))
            g_ptr_array_add(listing->names, g_steal_pointer(&all->pdata[i]));
    return kept;
}

/* As among the drives of one of KITTI's days. The one with the most files is preferred. */
static gboolean choose_recording(SwFolderListing *listing, const GPtrArray *recordings,
                                 const SwSourceContext *context, GError **error)
{
    SwFolderListing *const *all = (SwFolderListing *const *)recordings->pdata;
    guint chosen = 0;
    for (guint i = 1; i < recordings->len; i++)
        if (all[i]->names->len > all[chosen]->names->len)
            chosen = i;
    const char *stream = sw_source_choose_stream(context, context->streams->pdata[chosen], error);
    if (!stream || !g_ptr_array_find(context->streams, stream, &chosen))
        return FALSE;
    *listing = (SwFolderListing){g_steal_pointer(&all[chosen]->folder),
                                 g_steal_pointer(&all[chosen]->names), stream};
    g_autoptr(GPtrArray) patterns = g_ptr_array_new_with_free_func(g_free);
    const char *kept = keep_one_pattern(listing, context, patterns, NULL);
    if (patterns->len > 1)
        sw_warn(context->warnings, listing->folder,
                _("holds several series of scans; reading only %s. Open this folder to choose "
                  "another"),
                kept);
    return TRUE;
}

gboolean sw_folder_listing_make(SwFolderListing *listing, const SwSourceContext *context,
                                GError **error)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(GPtrArray) recordings = g_ptr_array_new_with_free_func(listing_free);
    if (!find_scan_folder(listing, context->path, &failure))
        find_recordings(context, recordings);
    if (recordings->len > 0)
        return choose_recording(listing, recordings, context, error);
    if (failure) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return FALSE;
    }
    listing->stream = keep_one_pattern(listing, context, context->streams, error);
    return listing->stream != NULL;
}

void sw_folder_listing_clear(SwFolderListing *listing)
{
    g_clear_pointer(&listing->folder, g_free);
    g_clear_pointer(&listing->names, g_ptr_array_unref);
}

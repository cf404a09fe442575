#include "input/containers/parts.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/file-names.h"
#include "input/parsing/expand.h"

#define HEAD_BYTES 4096
#define LONGEST_OVERLAP SW_SECOND
#define LONGEST_GAP (60 * SW_SECOND)
#define NO_TIME (-1)

static const SwContainer *const containers[] = {
    &sw_pcap_container, &sw_pcapng_container, &sw_rosbag_container,    &sw_rosbag2_container,
    &sw_mcap_container, &sw_lvx_container,    &sw_livox_csv_container,
};

static const SwContainer *find_container(SwBytes head)
{
    for (gsize i = 0; i < G_N_ELEMENTS(containers); i++)
        if (containers[i]->recognise(head))
            return containers[i];
    return NULL;
}

static gboolean is_compressed(SwBytes head)
{
    return sw_bytes_start_with(head, SW_ZSTD_SIGNATURE);
}

gboolean sw_part_recognise(SwBytes head)
{
    return is_compressed(head) || find_container(head);
}

static gboolean read_head(SwFile *file, const char *path, SwBytes *head, GError **error)
{
    return sw_file_open(file, path, error) && sw_file_read(file, 0, HEAD_BYTES, head, error);
}

static SwReader *open_plain(const SwReaderContext *context, const SwContainer **container,
                            GError **error)
{
    g_auto(SwFile) file = {0};
    SwBytes head;
    if (!read_head(&file, context->location, &head, error))
        return NULL;
    const SwContainer *found = find_container(head);
    if (container)
        *container = found;
    if (found)
        return found->open(context, error);
    sw_fail(error, SW_ERROR_UNSUPPORTED, context->path,
            _("is a Zstandard archive of something that is no bag or capture; unpack it first"));
    return NULL;
}

/* SQLite and the indexes of bags need to seek, so the file is expanded on disk: in the cache
 * folder, since the temporary one is often memory. It has a name only while the reader opens it. */
static SwReader *open_compressed(SwFile *file, SwReaderContext context,
                                 const SwContainer **container, GError **error)
{
    g_autofree char *name = g_build_filename(g_get_user_cache_dir(), "scanweave-unpacked", NULL);
    g_autoptr(GError) failure = NULL;
    g_mkdir_with_parents(g_get_user_cache_dir(), 0700);
    g_autoptr(SwStagedFile) expanded = sw_staged_file_new(name, &failure);
    if (expanded && sw_expand_file(file, expanded, &failure))
        context.location = sw_staged_file_expose(expanded, &failure);
    if (!failure)
        return open_plain(&context, container, error);
    if (g_error_matches(failure, SW_ERROR, SW_ERROR_IO))
        sw_fail(error, SW_ERROR_IO, context.path,
                _("cannot be unpacked into the cache folder (%s)"), failure->message);
    else
        g_propagate_error(error, g_steal_pointer(&failure));
    return NULL;
}

SwReader *sw_part_open(const SwReaderContext *context, const SwContainer **container,
                       GError **error)
{
    SwReaderContext own = *context;
    g_auto(SwFile) file = {0};
    SwBytes head;
    own.location = own.path;
    if (!read_head(&file, own.path, &head, error))
        return NULL;
    return is_compressed(head) ? open_compressed(&file, own, container, error)
                               : open_plain(&own, container, error);
}

/* NO_TIME if it has no message, or if finding out would mean expanding it. */
static gint64 find_start(const char *path)
{
    g_autoptr(SwChannels) channels = sw_channels_new();
    const SwContainer *container = NULL;
    g_autoptr(SwReader) reader =
        open_plain(&(SwReaderContext){path, path, channels}, &container, NULL);
    SwMessage message;
    return reader && !container->counts_from_zero && reader->next(reader, &message, NULL)
               ? message.time
               : NO_TIME;
}

/* Playing a compressed ROS 2 bag leaves its files beside it, expanded. */
static gboolean has_expanded_twin(const char *path)
{
    const char *extension = strrchr(path, '.');
    g_autofree char *twin = extension ? g_strndup(path, (gsize)(extension - path)) : NULL;
    return twin && g_file_test(twin, G_FILE_TEST_IS_REGULAR);
}

static gboolean is_part(const char *path, const char *name)
{
    const SwCloudFormat *cloud = sw_cloud_format_from_name(name);
    g_auto(SwFile) file = {0};
    SwBytes head;
    return (!cloud || cloud->is_table) && !g_str_has_suffix(name, ".scanweave") &&
           read_head(&file, path, &head, NULL) && sw_part_recognise(head) &&
           !(is_compressed(head) && has_expanded_twin(path));
}

static int compare_starts(gconstpointer a, gconstpointer b, gpointer starts)
{
    const gint64 *first = g_hash_table_lookup(starts, *(char *const *)a);
    const gint64 *second = g_hash_table_lookup(starts, *(char *const *)b);
    return (*first > *second) - (*first < *second);
}

GPtrArray *sw_parts_list(const char *folder)
{
    g_autoptr(GPtrArray) names = sw_file_names_list(folder);
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; names && i < names->len; i++) {
        g_autofree char *path = g_build_filename(folder, names->pdata[i], NULL);
        if (is_part(path, names->pdata[i]))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    g_autoptr(GHashTable) starts = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    gint64 start = 0;
    for (guint i = 0; paths->len > 1 && i < paths->len; i++) {
        gint64 own = find_start(paths->pdata[i]);
        start = own == NO_TIME ? start : own; /* which keeps its place by name */
        g_hash_table_insert(starts, paths->pdata[i], g_memdup2(&start, sizeof start));
    }
    g_ptr_array_sort_with_data(paths, compare_starts, starts);
    return paths;
}

gboolean sw_part_continues(gint64 end, gint64 start)
{
    return start - end >= -LONGEST_OVERLAP && start - end <= LONGEST_GAP;
}

static gboolean differ_only_in_digits(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "0123456789");
        b += strspn(b, "0123456789");
        if (*a != *b || !*a)
            return *a == *b;
    }
}

char *sw_part_find_sequel(const char *path, gint64 end)
{
    g_autofree char *folder = g_path_get_dirname(path), *own = g_path_get_basename(path);
    g_autoptr(GPtrArray) names = sw_file_names_list(folder);
    for (guint i = 0; names && i < names->len; i++) {
        const char *name = names->pdata[i];
        if (sw_file_names_compare(name, own) <= 0 || !differ_only_in_digits(name, own))
            continue;
        g_autofree char *sequel = g_build_filename(folder, name, NULL);
        gint64 start = find_start(sequel);
        return start >= end && sw_part_continues(end, start) ? g_filename_display_name(name) : NULL;
    }
    return NULL;
}

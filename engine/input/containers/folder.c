#include "input/containers/folder.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/folder-listing.h"
#include "input/containers/folder-stamps.h"

/* A folder is refused if none of this many files, from its start, can be read. */
#define FILES_TO_TRY 8

/* Degrees. The unit that recorded KITTI was calibrated with its beams too low by this. */
#define KITTI_ELEVATION 0.205

typedef struct {
    SwSource source;
    const SwSourceContext *context;
    SwFolderListing listing;
    double *stamps;
    guint next;
    GString *path; /* of the file being read */
    SwCloudReader reader;
} Folder;

static gboolean read_file(Folder *self, guint index, SwScan *scan, SwWarnings *warnings,
                          GError **error)
{
    g_string_assign(self->path, self->listing.folder);
    g_string_append_c(self->path, G_DIR_SEPARATOR);
    g_string_append(self->path, self->listing.names->pdata[index]);
    scan->time = self->stamps[index];
    if (sw_cloud_reader_read(&self->reader, self->path->str, scan, warnings, error))
        return TRUE;
    scan->cloud.count = scan->dropped_points = 0;
    return FALSE;
}

static void move_to(Folder *self, guint index)
{
    self->next = index;
    self->source.progress = (double)index / self->listing.names->len;
}

/* One damaged file must not cost the day's recording, so it gives an empty scan. A file that the
 * system will not hand over is a failure: its disk may be gone, and the rest with it. */
static gboolean folder_read(SwSource *source, SwScan *scan, GError **error)
{
    Folder *self = (Folder *)source;
    g_autoptr(GError) failure = NULL;
    if (self->next == self->listing.names->len)
        return FALSE;
    if (!read_file(self, self->next, scan, self->context->warnings, &failure)) {
        if (g_error_matches(failure, SW_ERROR, SW_ERROR_IO)) {
            g_propagate_error(error, g_steal_pointer(&failure));
            return FALSE;
        }
        sw_warn_of_error(self->context->warnings, failure);
    }
    move_to(self, self->next + 1);
    return TRUE;
}

static gint64 folder_skip(SwSource *source, double time)
{
    Folder *self = (Folder *)source;
    guint start = self->next;
    while (self->next < self->listing.names->len && self->stamps[self->next] < time)
        move_to(self, self->next + 1);
    return self->next - start;
}

static void folder_free(SwSource *source)
{
    Folder *self = (Folder *)source;
    sw_cloud_reader_clear(&self->reader);
    sw_folder_listing_clear(&self->listing);
    g_string_free(self->path, TRUE);
    g_free(self->stamps);
    g_free(self);
}

/* Reads the first sound file, which shows the format and enters the fingerprint. */
static gboolean probe(Folder *self, GError **error)
{
    g_autoptr(GError) first_failure = NULL;
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < MIN(self->listing.names->len, FILES_TO_TRY); i++) {
        SwBytes head;
        if (!read_file(self, i, &scan, NULL, first_failure ? NULL : &first_failure))
            continue;
        if (!sw_file_read(&self->reader.file, 0, SW_FINGERPRINT_BYTES, &head, error))
            return FALSE;
        sw_source_add_to_fingerprint(self->context, head, self->listing.names->len);
        return TRUE;
    }
    g_propagate_error(error, g_steal_pointer(&first_failure));
    return FALSE;
}

/* Other data sets borrow KITTI's format, but have no reason to borrow its sensor's folder. */
static gboolean has_kitti_layout(const Folder *self)
{
    return self->reader.format == &sw_kitti_format &&
           (g_str_has_suffix(self->listing.folder, "/velodyne") ||
            g_str_has_suffix(self->listing.folder, "/velodyne_points/data"));
}

/* Takes over the listing. */
static SwSource *open_listing(const SwSourceContext *context, SwFolderListing listing,
                              const char *times_folder, GError **error)
{
    Folder *self = g_new0(Folder, 1);
    guint count = listing.names->len;
    self->context = context;
    self->listing = listing;
    self->path = g_string_new(NULL);
    self->stamps =
        sw_folder_stamps_find(times_folder, listing.names, &self->reader.clock, context->warnings);
    if (!probe(self, error)) {
        folder_free(&self->source);
        return NULL;
    }
    self->source = (SwSource){
        .read = folder_read,
        .skip = folder_skip,
        .free = folder_free,
        .format = self->reader.format->name,
        .sensor = N_("unknown"),
        .stream = listing.stream,
        .has_messages = self->reader.clock.real_stamps,
        .elevation = has_kitti_layout(self) ? KITTI_ELEVATION : 0,
        .first_time = self->stamps[0],
        .estimated_scans = count,
        .estimated_duration = self->stamps[count - 1] - self->stamps[0] + self->reader.clock.period,
    };
    return &self->source;
}

SwSource *sw_folder_open(const SwSourceContext *context, GError **error)
{
    SwFolderListing listing = {0};
    if (sw_folder_listing_make(&listing, context, error))
        return open_listing(context, listing, listing.folder, error);
    sw_folder_listing_clear(&listing);
    return NULL;
}

SwSource *sw_folder_open_one_file(const SwSourceContext *context, GError **error)
{
    g_ptr_array_add(context->streams, g_strdup("points"));
    const char *stream = sw_source_choose_stream(context, context->streams->pdata[0], error);
    if (!stream)
        return NULL;
    SwFolderListing listing = {g_path_get_dirname(context->path),
                               g_ptr_array_new_with_free_func(g_free), stream};
    g_ptr_array_add(listing.names, g_path_get_basename(context->path));
    return open_listing(context, listing, NULL, error);
}

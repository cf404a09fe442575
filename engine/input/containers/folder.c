#include "input/containers/folder.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/clouds/bare.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/folder-listing.h"
#include "input/containers/folder-stamps.h"
#include "input/containers/kitti.h"
#include "input/containers/unpadded.h"

#include <math.h>

/* A folder is refused if none of this many files, from its start, can be read. */
#define FILES_TO_TRY 8

#define FILES_FOR_RATE 4
#define SLOWEST_RATE 1.0 /* Hz */
#define FASTEST_RATE 200.0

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

/* Reads the first sound file, which shows the format and enters the fingerprint. Leaves in `scan`
 * the first that is large enough to show more. */
static gboolean probe(Folder *self, SwScan *scan, GError **error)
{
    g_autoptr(GError) first_failure = NULL;
    const SwCloudFormat *format = NULL;
    for (guint i = 0; i < MIN(self->listing.names->len, FILES_TO_TRY); i++) {
        SwBytes head;
        scan->cloud.count = scan->dropped_points = 0;
        if (!read_file(self, i, scan, NULL, first_failure ? NULL : &first_failure))
            continue;
        if (!sw_file_read(&self->reader.file, 0, SW_FINGERPRINT_BYTES, &head, error))
            return FALSE;
        if (!format)
            sw_source_add_to_fingerprint(self->context, head, self->listing.names->len);
        format = self->reader.format;
        if (format != &sw_bare_format || self->reader.file.size >= SW_TELLING_BYTES)
            return TRUE;
    }
    self->reader.format = format;
    if (format && !g_error_matches(first_failure, SW_ERROR, SW_ERROR_UNSUPPORTED))
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&first_failure));
    return FALSE;
}

/* Where the names only count, points whose times run on from file to file show the rate. */
static void learn_rate(Folder *self)
{
    g_auto(SwScan) scan = {0};
    SwPointClock *clock = &self->reader.clock;
    double starts[FILES_FOR_RATE];
    guint count = MIN(self->listing.names->len, FILES_FOR_RATE);
    for (guint i = 0; i < count; i++) {
        scan.cloud.count = scan.dropped_points = 0;
        scan.has_point_times = FALSE;
        if (!read_file(self, i, &scan, NULL, NULL) || !scan.has_point_times)
            return;
        starts[i] = clock->last_start;
    }
    double rate = round(10 / sw_median_step(starts, count)) / 10;
    if (!(rate >= SLOWEST_RATE && rate <= FASTEST_RATE))
        return;
    clock->period = 1 / rate;
    for (guint i = 0; i < self->listing.names->len; i++)
        self->stamps[i] = i / rate;
}

/* Says what has been decided about .bin files. */
static void describe_bare_files(Folder *self, const SwScan *scan)
{
    const SwSourceContext *context = self->context;
    const char *layout = self->reader.bare_text;
    if (!layout || g_str_equal(layout, SW_KITTI_LAYOUT))
        self->source.format = "KITTI";
    else if (!*context->settings->layout)
        sw_note(context->warnings, context->path,
                _("its points are read as “%s”, as their numbers suggest; input.layout sets "
                  "another layout"),
                layout);
    if (sw_is_kitti(self->listing.folder, &scan->cloud)) {
        self->source.elevation = SW_KITTI_ELEVATION;
        sw_note(context->warnings, context->path,
                _("holds KITTI’s scans, whose beams are raised by their known error of %g°"),
                SW_KITTI_ELEVATION);
    }
}

static void find_stamps(Folder *self, const char *times_folder)
{
    const SwSourceContext *context = self->context;
    g_autoptr(GPtrArray) padded = sw_file_names_pad(self->listing.names);
    if (padded)
        sw_note(context->warnings, context->path,
                _("the fractions of a second in its names lack their leading zeros, and are read "
                  "as if they had them"));
    self->stamps = sw_folder_stamps_find(times_folder, padded ? padded : self->listing.names,
                                         &self->reader.clock, context->warnings);
}

/* Takes over the listing. */
static SwSource *open_listing(const SwSourceContext *context, SwFolderListing listing,
                              const char *times_folder, GError **error)
{
    Folder *self = g_new0(Folder, 1);
    g_auto(SwScan) scan = {0};
    const char *layout = context->settings->layout;
    guint count = listing.names->len;
    self->context = context;
    self->listing = listing;
    self->path = g_string_new(NULL);
    self->reader.is_only_file = count == 1;
    find_stamps(self, times_folder);
    if ((*layout && !sw_cloud_reader_set_bare_layout(&self->reader, layout, error)) ||
        !probe(self, &scan, error)) {
        folder_free(&self->source);
        return NULL;
    }
    if (!self->reader.clock.real_stamps && scan.has_point_times && count > 1)
        learn_rate(self);
    self->source = (SwSource){
        .read = folder_read,
        .skip = folder_skip,
        .free = folder_free,
        .format = self->reader.format->name,
        .sensor = N_("unknown"),
        .stream = listing.stream,
        .folder = times_folder,
        .lacks_stamps = !self->reader.clock.real_stamps,
        .first_time = self->stamps[0],
        .estimated_scans = count,
        .estimated_duration = self->stamps[count - 1] - self->stamps[0] + self->reader.clock.period,
    };
    if (self->reader.format == &sw_bare_format)
        describe_bare_files(self, &scan);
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

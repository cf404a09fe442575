#include "output/export.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/sort.h"
#include "graph/g2o.h"
#include "output/formats/cloud-writer.h"
#include "output/path.h"
#include "output/points/map-source.h"
#include "output/points/sample.h"
#include "output/report/report.h"

#include <glib/gstdio.h>

#define TILE_POINTS 10000000 /* 320 MB */
#define REPORT_BYTES 300000  /* a typical size */

const SwExportFormatInfo sw_export_formats[SW_EXPORT_FORMAT_COUNT] = {
    [SW_EXPORT_PLY] = {"ply", N_("PLY Point Cloud"), TRUE},
    [SW_EXPORT_LAS] = {"las", N_("LAS Point Cloud"), TRUE},
    [SW_EXPORT_PCD] = {"pcd", N_("PCD Point Cloud"), TRUE},
    [SW_EXPORT_TUM] = {"tum", N_("TUM Path"), FALSE},
    [SW_EXPORT_KITTI] = {"kitti", N_("KITTI Path"), FALSE},
    [SW_EXPORT_G2O] = {"g2o", N_("g2o Pose Graph"), FALSE},
    [SW_EXPORT_REPORT] = {"html", N_("HTML Report"), FALSE},
};

/* One export under way. */
typedef struct {
    SwProject *project;
    const SwExportOptions *options;
    SwMap *map;
    SwCrs *crs; /* or NULL */
    SwMapSource *source;
    SwPointStream *stream;
    guint64 count;
} Job;

static void job_clear(Job *job)
{
    sw_point_stream_free(job->stream);
    sw_map_source_free(job->source);
    sw_crs_free(job->crs);
    sw_map_unref(job->map);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, job_clear)

SwExportOptions sw_export_options_default(void)
{
    return (SwExportOptions){.format = SW_EXPORT_PLY, .box = SW_BOX_ALL};
}

gboolean sw_export_format_from_path(const char *path, SwExportFormat *format, GError **error)
{
    const char *dot = strrchr(path, '.');
    g_autoptr(GString) known = g_string_new(NULL);
    for (SwExportFormat each = 0; each < SW_EXPORT_FORMAT_COUNT; each++) {
        if (dot && g_ascii_strcasecmp(dot + 1, sw_export_formats[each].extension) == 0) {
            *format = each;
            return TRUE;
        }
        g_string_append_printf(known, "%s.%s", each ? ", " : "", sw_export_formats[each].extension);
    }
    return sw_fail(error, SW_ERROR_ARGUMENT, path, _("the name must end in one of %s"), known->str);
}

static const char *find_crop_fault(const SwExportOptions *options)
{
    if (!sw_boxes_meet(options->box, options->box))
        return _("The box must not end before it starts");
    if (!(options->min_range >= 0 &&
          (options->max_range == 0 || options->max_range > options->min_range)))
        return _("The ranges must not be negative, and the maximum must exceed the minimum");
    if (!(options->from >= 0 && (options->to == 0 || options->to > options->from)))
        return _("The times must not be negative, and the end must follow the start");
    return NULL;
}

gboolean sw_export_options_check(const SwExportOptions *options, GError **error)
{
    double voxel = options->voxel;
    if (voxel != 0 && !(voxel >= SW_EXPORT_MIN_VOXEL && voxel <= SW_EXPORT_MAX_VOXEL)) {
        g_set_error(error, SW_ERROR, SW_ERROR_ARGUMENT,
                    _("The voxel must be 0, or from %g to %g m"), SW_EXPORT_MIN_VOXEL,
                    SW_EXPORT_MAX_VOXEL);
        return FALSE;
    }
    const char *fault = find_crop_fault(options);
    if (fault)
        g_set_error_literal(error, SW_ERROR, SW_ERROR_ARGUMENT, fault);
    return !fault;
}

static const SwCloudEncoder *get_cloud_encoder(const SwExportOptions *options)
{
    if (options->format == SW_EXPORT_PLY)
        return options->ascii ? &sw_cloud_encoder_ascii_ply : &sw_cloud_encoder_ply;
    if (options->format == SW_EXPORT_LAS)
        return options->las_12 ? &sw_cloud_encoder_las_12 : &sw_cloud_encoder_las;
    return &sw_cloud_encoder_pcd;
}

static int compare_times(gconstpointer a, gconstpointer b)
{
    return sw_compare_doubles(&((const SwPathPoint *)a)->time, &((const SwPathPoint *)b)->time);
}

static GString *format_path(Job *job)
{
    g_autoptr(GArray) path = sw_map_compute_path(job->map);
    /* Readers of TUM files search them by time. KITTI's have none, and follow the scans. */
    if (job->options->format == SW_EXPORT_TUM && job->map->n_recordings > 1)
        g_array_sort(path, compare_times);
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < path->len; i++) {
        const SwPathPoint *point = &g_array_index(path, SwPathPoint, i);
        if (!sw_map_time_is_chosen(job->options, point->elapsed))
            continue;
        SwStampedPose stamped = {
            point->time, sw_projection_pose_to_grid(
                             &job->map->georeference.projection,
                             sw_pose_compose(job->map->world_from_map, point->map_from_sensor))};
        if (job->options->format == SW_EXPORT_TUM)
            sw_path_append_tum(text, &stamped);
        else
            sw_path_append_kitti(text, &stamped);
        job->count++;
    }
    return text;
}

static GString *format_graph(Job *job)
{
    g_autoptr(GArray) poses = sw_map_copy_poses(job->map);
    g_autoptr(GArray) edges = sw_map_copy_edges(job->map);
    for (guint i = 0; i < poses->len; i++)
        g_array_index(poses, SwPose, i) =
            sw_pose_compose(job->map->world_from_map, g_array_index(poses, SwPose, i));
    g_autofree char *text = sw_g2o_format(poses, edges);
    job->count = poses->len;
    return g_string_new(text);
}

static gboolean needs_points(SwExportFormat format)
{
    return sw_export_formats[format].is_cloud || format == SW_EXPORT_REPORT;
}

static GString *format_text(Job *job, GError **error)
{
    if (job->options->format == SW_EXPORT_G2O)
        return format_graph(job);
    if (job->options->format != SW_EXPORT_REPORT)
        return format_path(job);
    job->count = job->map->n_keyframes;
    return sw_report_new(job->project, job->map, job->crs, job->stream, error);
}

/* In the unit of the points. */
static double get_voxel(const Job *job)
{
    return job->options->voxel / sw_projection_get_units(&job->map->georeference.projection).x;
}

static gboolean estimate_cloud(Job *job, SwExportSize *size, GError **error)
{
    job->source = sw_map_source_new(job->project, job->map, job->options, NULL, error);
    if (!job->source || !sw_point_source_guess_count(sw_map_source_get_points(job->source),
                                                     get_voxel(job), &size->count, error))
        return FALSE;
    const SwCloudEncoder *format = get_cloud_encoder(job->options);
    SwVec3 origin = job->map->world_from_map.translation;
    SwCloudLayout layout = format->choose_layout(&(SwPointSummary){.box = {origin, origin}});
    g_autoptr(GBytes) header = format->encode_header(&layout, 0, (SwBox){origin, origin});
    size->bytes = g_bytes_get_size(header) + size->count * layout.record_size;
    return TRUE;
}

gboolean sw_export_estimate(SwProject *project, const SwExportOptions *options, SwExportSize *size,
                            GError **error)
{
    if (!sw_export_options_check(options, error))
        return FALSE;
    g_auto(Job) job = {project, options, sw_project_get_map(project)};
    if (sw_export_formats[options->format].is_cloud)
        return estimate_cloud(&job, size, error);
    if (options->format == SW_EXPORT_REPORT) {
        *size = (SwExportSize){job.map->n_keyframes, REPORT_BYTES};
        return TRUE;
    }
    g_autoptr(GString) text = format_text(&job, NULL);
    *size = (SwExportSize){job.count, text->len};
    return TRUE;
}

static gboolean is_database(const char *path)
{
    static const char magic[] = "SQLite format 3";
    char start[sizeof magic] = {0};
    FILE *file = g_fopen(path, "rbe");
    if (!file)
        return FALSE;
    gboolean is_read = fread(start, sizeof start, 1, file) == 1;
    fclose(file);
    return is_read && memcmp(start, magic, sizeof magic) == 0;
}

static gboolean check_target(SwProject *project, const char *path, const char *recording,
                             GError **error)
{
    GStatBuf target;
    if (g_stat(path, &target) != 0 || !S_ISREG(target.st_mode))
        return TRUE;
    if (sw_is_same_file(path, recording ? recording : sw_project_get_source(project)->path))
        return sw_fail(error, SW_ERROR_EXISTS, path,
                       _("is the project’s recording; choose another name"));
    /* The open project is told by its inode: closing a descriptor of it would drop its locks. */
    if (sw_is_same_file(path, sw_project_get_path(project)) || is_database(path))
        return sw_fail(error, SW_ERROR_EXISTS, path,
                       _("is a project or another database; choose another name"));
    return TRUE;
}

/* `def` lacks only its source. */
static gboolean open_points(Job *job, SwPointStreamDef def, GError **error)
{
    if (job->map->crs) {
        job->crs = sw_crs_new(job->map->crs, error);
        if (!job->crs)
            return FALSE;
    }
    job->source = sw_map_source_new(job->project, job->map, job->options, def.cancellable, error);
    if (!job->source)
        return FALSE;
    def.source = sw_map_source_get_points(job->source);
    job->stream = sw_point_stream_new(&def, error);
    return job->stream != NULL;
}

static gboolean write_content(Job *job, SwStagedFile *file, GError **error)
{
    if (sw_export_formats[job->options->format].is_cloud)
        return sw_cloud_write(file, get_cloud_encoder(job->options), job->crs, job->stream,
                              &job->count, error);
    g_autoptr(GString) text = format_text(job, error);
    return text && sw_staged_file_append(file, text->str, text->len, error);
}

gboolean sw_export(SwProject *project, const char *path, const SwExportOptions *options,
                   SwExportProgressFunc progress, gpointer progress_data, SwExportSize *written,
                   GCancellable *cancellable, GError **error)
{
    if (!sw_export_options_check(options, error) ||
        !check_target(project, path, options->recording, error))
        return FALSE;
    g_autoptr(SwStagedFile) file = sw_staged_file_new(path, error);
    if (!file)
        return FALSE;

    g_auto(Job) job = {project, options, sw_project_get_map(project)};
    SwPointStreamDef def = {.voxel = get_voxel(&job),
                            .tile_points =
                                options->tile_points > 0 ? options->tile_points : TILE_POINTS,
                            .progress = progress,
                            .progress_data = progress_data,
                            .cancellable = cancellable,
                            .threads = options->threads};
    if ((needs_points(options->format) && !open_points(&job, def, error)) ||
        !write_content(&job, file, error))
        return FALSE;

    if (g_cancellable_set_error_if_cancelled(cancellable, error) ||
        !sw_staged_file_commit(file, error))
        return FALSE;
    if (progress)
        progress(1, progress_data);
    if (written)
        *written = (SwExportSize){job.count, sw_staged_file_get_size(file)};
    return TRUE;
}

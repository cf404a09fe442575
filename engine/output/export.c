#include "output/export.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/voxel-table.h"
#include "output/formats/cloud-writer.h"
#include "output/path.h"
#include "output/points/keyframe-source.h"

#include <glib/gstdio.h>

#define TILE_POINTS 3000000 /* at most about 300 MB of voxels */
#define SAMPLE_RUNS 3
#define SAMPLE_RUN_LENGTH 16

const SwExportFormatInfo sw_export_formats[SW_EXPORT_FORMAT_COUNT] = {
    [SW_EXPORT_PLY] = {"ply", N_("PLY Point Cloud"), TRUE},
    [SW_EXPORT_LAS] = {"las", N_("LAS Point Cloud"), TRUE},
    [SW_EXPORT_PCD] = {"pcd", N_("PCD Point Cloud"), TRUE},
    [SW_EXPORT_TUM] = {"tum", N_("TUM Path"), FALSE},
    [SW_EXPORT_KITTI] = {"kitti", N_("KITTI Path"), FALSE},
    [SW_EXPORT_G2O] = {"g2o", N_("g2o Pose Graph"), FALSE},
    [SW_EXPORT_REPORT] = {"html", N_("HTML Report"), FALSE},
};

/* Each format has one of the two. */
static const struct {
    const SwCloudFormat *cloud;
    void (*append_pose)(GString *text, const SwStampedPose *stamped);
} writers[SW_EXPORT_FORMAT_COUNT] = {
    [SW_EXPORT_PLY] = {.cloud = &sw_cloud_format_ply},
    [SW_EXPORT_LAS] = {.cloud = &sw_cloud_format_las},
    [SW_EXPORT_PCD] = {.cloud = &sw_cloud_format_pcd},
    [SW_EXPORT_TUM] = {.append_pose = sw_path_append_tum},
    [SW_EXPORT_KITTI] = {.append_pose = sw_path_append_kitti},
};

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

gboolean sw_export_options_check(const SwExportOptions *options, GError **error)
{
    double voxel = options->voxel;
    if (voxel == 0 || (voxel >= SW_EXPORT_MIN_VOXEL && voxel <= SW_EXPORT_MAX_VOXEL))
        return TRUE;
    g_set_error(error, SW_ERROR, SW_ERROR_ARGUMENT, _("The voxel must be 0, or from %g to %g m"),
                SW_EXPORT_MIN_VOXEL, SW_EXPORT_MAX_VOXEL);
    return FALSE;
}

static GString *format_path(SwProject *project, SwExportFormat format, guint64 *count)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_autoptr(GArray) path = sw_map_compute_path(map);
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < path->len; i++) {
        const SwPathPoint *point = &g_array_index(path, SwPathPoint, i);
        SwPose world_from_sensor = sw_pose_compose(map->world_from_map, point->map_from_sensor);
        writers[format].append_pose(text, &(SwStampedPose){point->time, world_from_sensor});
    }
    *count = path->len;
    return text;
}

/* The share of points that open a new voxel, over a few runs of pieces. The first half of a run
 * only stands in for the map before it. A small source is counted whole. */
static gboolean sample_kept_share(SwPointSource source, double voxel, double *share, GError **error)
{
    gboolean whole = source.n_pieces <= SAMPLE_RUNS * SAMPLE_RUN_LENGTH;
    guint runs = whole ? 1 : SAMPLE_RUNS, length = whole ? source.n_pieces : SAMPLE_RUN_LENGTH;
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(SwMapPoint));
    g_auto(SwVoxelTable) seen = {0};
    double kept = 0, total = 0;
    for (guint step = 0; step < runs * length; step++) {
        guint run = step / length, offset = step % length, known = seen.count;
        if (!source.read(source.data, run * (source.n_pieces / runs) + offset, points, error))
            return FALSE;
        for (guint i = 0; i < points->len; i++)
            sw_voxel_table_insert(
                &seen, sw_voxel_key_at(g_array_index(points, SwMapPoint, i).position, 1 / voxel));
        if (whole || offset >= length / 2) {
            kept += seen.count - known;
            total += points->len;
        }
    }
    *share = total > 0 ? kept / total : 1;
    return TRUE;
}

gboolean sw_export_estimate(SwProject *project, const SwExportOptions *options, SwExportSize *size,
                            GError **error)
{
    if (!sw_export_options_check(options, error))
        return FALSE;
    const SwCloudFormat *format = writers[options->format].cloud;
    if (!format) {
        g_autoptr(GString) text = format_path(project, options->format, &size->count);
        size->bytes = text->len;
        return TRUE;
    }

    g_auto(SwKeyframeSource) keyframes = {0};
    SwPointSource source = sw_keyframe_source_init(&keyframes, project);
    double share = 1;
    if (options->voxel > 0 && !sample_kept_share(source, options->voxel, &share, error))
        return FALSE;

    SwVec3 origin = keyframes.map->world_from_map.translation;
    SwCloudLayout layout = format->choose_layout(&(SwPointSummary){.box = {origin, origin}});
    guint8 header[SW_CLOUD_MAX_HEADER];
    size->count = (guint64)round(share * (double)keyframes.map->n_points);
    size->bytes =
        format->encode_header(&layout, 0, (SwBox){0}, header) + size->count * layout.record_size;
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

static gboolean is_same_file(const GStatBuf *file, const char *path)
{
    GStatBuf other;
    return g_stat(path, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

static gboolean check_target(SwProject *project, const char *path, GError **error)
{
    GStatBuf target;
    if (g_stat(path, &target) != 0 || !S_ISREG(target.st_mode))
        return TRUE;
    if (is_same_file(&target, sw_project_get_source(project)->path))
        return sw_fail(error, SW_ERROR_EXISTS, path,
                       _("is the project’s recording; choose another name"));
    /* The open project is told by its inode: closing a descriptor of it would drop its locks. */
    if (is_same_file(&target, sw_project_get_path(project)) || is_database(path))
        return sw_fail(error, SW_ERROR_EXISTS, path,
                       _("is a project or another database; choose another name"));
    return TRUE;
}

gboolean sw_export(SwProject *project, const char *path, const SwExportOptions *options,
                   SwExportProgressFunc progress, gpointer progress_data, SwExportSize *written,
                   GCancellable *cancellable, GError **error)
{
    if (!sw_export_options_check(options, error) || !check_target(project, path, error))
        return FALSE;
    g_autoptr(SwStagedFile) file = sw_staged_file_new(path, error);
    if (!file)
        return FALSE;

    guint64 count = 0;
    const SwCloudFormat *format = writers[options->format].cloud;
    if (format) {
        g_auto(SwKeyframeSource) keyframes = {0};
        SwPointStreamDef def = {sw_keyframe_source_init(&keyframes, project),
                                options->voxel,
                                TILE_POINTS,
                                progress,
                                progress_data,
                                cancellable};
        g_autoptr(SwPointStream) stream = sw_point_stream_new(&def, error);
        if (!stream || !sw_cloud_write(file, format, stream, &count, error))
            return FALSE;
    } else {
        g_autoptr(GString) text = format_path(project, options->format, &count);
        if (!sw_staged_file_append(file, text->str, text->len, error))
            return FALSE;
    }

    if (g_cancellable_set_error_if_cancelled(cancellable, error) ||
        !sw_staged_file_commit(file, error))
        return FALSE;
    if (progress)
        progress(1, progress_data);
    if (written)
        *written = (SwExportSize){count, sw_staged_file_get_size(file)};
    return TRUE;
}

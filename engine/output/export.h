/* A project's map or path, written to a file for other programs.
 *
 * These calls block, and only read the project as it is at the call. Any thread may make them. */
#pragma once

#include "output/box.h"
#include "project/project.h"

#include <gio/gio.h>

typedef enum {
    SW_EXPORT_PLY,
    SW_EXPORT_LAS,
    SW_EXPORT_PCD,
    SW_EXPORT_TUM,
    SW_EXPORT_KITTI,
    SW_EXPORT_G2O,
    SW_EXPORT_REPORT,
    SW_EXPORT_FORMAT_COUNT,
} SwExportFormat;

typedef struct {
    const char *extension; /* without the dot */
    const char *title;     /* untranslated */
    gboolean is_cloud;     /* the map's points, and not its path, graph or report */
} SwExportFormatInfo;

/* Indexed by SwExportFormat. */
extern const SwExportFormatInfo sw_export_formats[SW_EXPORT_FORMAT_COUNT];

/* The range of a voxel's edge, in metres, besides 0. */
#define SW_EXPORT_MIN_VOXEL 0.001
#define SW_EXPORT_MAX_VOXEL 100.0

typedef struct {
    SwExportFormat format;
    gboolean ascii;  /* PLY as text */
    gboolean las_12; /* LAS 1.2, for older programs */

    /* For clouds. */
    double voxel;          /* metres; the points in each voxel are averaged; 0 keeps every point */
    gboolean full;         /* every point of the recording, in place of those stored */
    const char *recording; /* where that now is, or NULL for where the project last saw it */
    gboolean keep_moving;  /* no cleaning */
    SwBox box;             /* as the export has its points; any side may be infinite */
    double min_range, max_range; /* metres from the sensor; a maximum of 0 is none */

    /* For clouds and paths: seconds of the map's elapsed time; an end of 0 is none. */
    double from, to;

    int threads;       /* 0 for one per processor; the file is the same for any number */
    guint tile_points; /* thinned at once, which bounds the memory; 0 for the usual ten million */
} SwExportOptions;

typedef struct {
    guint64 count; /* points, poses of a path, or keyframes of a graph or report */
    guint64 bytes;
} SwExportSize;

/* Called on one of the export's threads at a time, with a share that rises from 0 to 1. */
typedef void (*SwExportProgressFunc)(double share, gpointer data);

/* Binary PLY of the stored points, cleaned, and neither thinned nor cropped. */
SwExportOptions sw_export_options_default(void);

/* Fails with SW_ERROR_ARGUMENT if a value is out of range. */
gboolean sw_export_options_check(const SwExportOptions *options, GError **error);

/* By the extension, in either case. Fails with SW_ERROR_ARGUMENT, naming those that are known. */
gboolean sw_export_format_from_path(const char *path, SwExportFormat *format, GError **error);

/* Roughly what sw_export() would write, from a sample of the keyframes. */
gboolean sw_export_estimate(SwProject *project, const SwExportOptions *options, SwExportSize *size,
                            GError **error);

/* Replaces `path` only once the new file is complete, and refuses to replace a project. `progress`
 * and `written` may be NULL. Fails with G_IO_ERROR_CANCELLED if cancelled. */
gboolean sw_export(SwProject *project, const char *path, const SwExportOptions *options,
                   SwExportProgressFunc progress, gpointer progress_data, SwExportSize *written,
                   GCancellable *cancellable, GError **error);

/* A project's map or path, written to a file for other programs.
 *
 * These calls block, and only read the project as it is at the call. Any thread may make them. */
#pragma once

#include "project/project.h"

#include <gio/gio.h>

typedef enum {
    SW_EXPORT_PLY,
    SW_EXPORT_LAS,
    SW_EXPORT_PCD,
    SW_EXPORT_TUM,
    SW_EXPORT_KITTI,
    SW_EXPORT_FORMAT_COUNT,
} SwExportFormat;

typedef struct {
    const char *extension; /* without the dot */
    const char *title;     /* untranslated */
    gboolean is_cloud;     /* the map's points, and not the sensor's path */
} SwExportFormatInfo;

/* Indexed by SwExportFormat. */
extern const SwExportFormatInfo sw_export_formats[SW_EXPORT_FORMAT_COUNT];

/* The range of a voxel's edge, in metres, besides 0. */
#define SW_EXPORT_MIN_VOXEL 0.001
#define SW_EXPORT_MAX_VOXEL 100.0

typedef struct {
    SwExportFormat format;
    double voxel; /* metres; the points in each voxel are averaged; 0 keeps every stored point */
} SwExportOptions;

typedef struct {
    guint64 count; /* points, or poses of a path */
    guint64 bytes;
} SwExportSize;

/* Called on the exporting thread, with a share that rises from 0 to 1. */
typedef void (*SwExportProgressFunc)(double share, gpointer data);

/* PLY with every stored point. */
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

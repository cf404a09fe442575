/* A project file: one SQLite database, committed change by change. See docs/project-file.md.
 *
 * Any thread may read. Changes are made through project/draft.h, and front ends reach a project
 * through mapper/mapper.h. */
#pragma once

#include "base/settings.h"
#include "input/recording.h"
#include "project/map.h"

typedef struct SwProject SwProject;

/* The recording that a project is made from. */
typedef struct {
    const char *path; /* absolute; the recording may be gone */
    const char *fingerprint, *format, *sensor;
    SwSettings settings;
    int id; /* as its keyframes name it; the project gives it */
} SwProjectSource;

/* The settings for a recording that has moved, and whose file of poses may have moved with it. */
SwSettings sw_project_source_move(const SwProjectSource *source, const char *recording_path);

/* Opens the recording at `path` as it was mapped, for its scans alone, from so many seconds after
 * the first of them. Fails if it is another recording. */
SwRecording *sw_project_source_open(const SwProjectSource *source, const char *path, double skipped,
                                    GError **error);

/* In degrees: the `input.elevation` that gives the recording's points as `map` has them. */
static inline double sw_project_source_elevation(const SwProjectSource *source, const SwMap *map)
{
    double found = sw_map_get_elevation(map, source->id);
    return source->settings.elevation + (isnan(found) ? 0 : found / SW_DEGREE);
}

/* Fails with SW_ERROR_EXISTS if there is a file at `path`, unless `force` is set. A failure leaves
 * that file as it was. */
SwProject *sw_project_create(const char *path, const SwProjectSource *source, gboolean force,
                             GError **error);

/* A file that cannot be written, or that is open elsewhere, is opened for reading only. */
SwProject *sw_project_open(const char *path, GError **error);

/* Leaves one file on disk. Afterwards, whatever needs that file fails with SW_ERROR_IO. */
gboolean sw_project_close(SwProject *project, GError **error);

/* Closes the project if it is still open. */
void sw_project_free(SwProject *project);

/* Reading. Only the calls named "load" wait for the disk. */

const char *sw_project_get_path(const SwProject *project);
const SwProjectSource *sw_project_get_source(const SwProject *project);

/* FALSE, with the reason, if the project is open for reading only. */
gboolean sw_project_check_writable(const SwProject *project, GError **error);

/* The share of the recording that has been mapped: exactly 1 once it is all done. */
double sw_project_get_progress(SwProject *project);

/* The present state. The caller unrefs it. */
SwMap *sw_project_get_map(SwProject *project);

/* All that the user was told, oldest first, and the part of it that needs no action. The caller
 * frees them. */
GStrv sw_project_get_warnings(SwProject *project);
GStrv sw_project_get_notes(SwProject *project);

/* Replaces the content of `cloud` by a keyframe's stored points, in its frame. They are rounded and
 * sorted as project/cloud-codec.h says. */
gboolean sw_project_load_cloud(SwProject *project, int keyframe, SwCloud *cloud, GError **error);

/* The same as `map` has them: with its correction. */
gboolean sw_project_load_map_cloud(SwProject *project, const SwMap *map, int keyframe,
                                   SwCloud *cloud, GError **error);

/* The descriptor of a keyframe's SwPlace, or NULL if it has none. The caller unrefs it. */
gboolean sw_project_load_descriptor(SwProject *project, int keyframe, GBytes **descriptor,
                                    GError **error);

/* TRUE if both paths lead to one file that exists. */
gboolean sw_is_same_file(const char *first, const char *second);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwProject, sw_project_free)

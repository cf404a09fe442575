#include "output/points/scan-reader.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/recording.h"

#define FAR_AHEAD 100 /* scans; nearer ones are reached by reading on */
#define LEAD_IN 1.0   /* seconds before the wanted scan at which a jump lands */

struct SwScanReader {
    const SwProjectSource *source;
    char *path;
    GCancellable *cancellable;
    double first_time; /* of the map */
    SwRecording *recording;
    gint64 next_index;
    SwScan scan;
};

/* `skipped` is in seconds after the map's first scan. */
static gboolean open_recording(SwScanReader *reader, double skipped, GError **error)
{
    g_clear_pointer(&reader->recording, sw_recording_free);
    reader->recording =
        sw_project_source_open(reader->source, reader->path, MAX(skipped - LEAD_IN, 0), error);
    if (!reader->recording)
        g_prefix_error(error, _("A full export needs the recording. "));
    return reader->recording != NULL;
}

SwScanReader *sw_scan_reader_new(SwProject *project, const char *path, GCancellable *cancellable,
                                 GError **error)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    const SwProjectSource *source = sw_project_get_source(project);
    if (map->n_recordings > 1) {
        sw_fail(
            error, SW_ERROR_UNSUPPORTED, sw_project_get_path(project),
            _("a full export cannot read several recordings; export the stored points instead"));
        return NULL;
    }
    SwScanReader *reader = g_new(SwScanReader, 1);
    *reader = (SwScanReader){source, g_strdup(path ? path : source->path), cancellable,
                             map->n_keyframes > 0 ? map->keyframes[0].keyframe->time : 0};
    if (!open_recording(reader, 0, error))
        g_clear_pointer(&reader, sw_scan_reader_free);
    return reader;
}

void sw_scan_reader_free(SwScanReader *reader)
{
    if (!reader)
        return;
    g_clear_pointer(&reader->recording, sw_recording_free);
    sw_scan_clear(&reader->scan);
    g_free(reader->path);
    g_free(reader);
}

gboolean sw_scan_reader_read(SwScanReader *reader, const SwSweep *sweep, SwCloud *cloud,
                             GError **error)
{
    /* A capture is read from its start at each opening, so only a long jump ahead is worth one. */
    gint64 ahead = sweep->index - reader->next_index;
    gboolean must_open = !reader->recording || ahead < 0 || ahead > reader->next_index + FAR_AHEAD;
    if (must_open && !open_recording(reader, sweep->time - reader->first_time, error))
        return FALSE;

    SwScan *scan = &reader->scan;
    GError *failure = NULL;
    gboolean is_read;
    do {
        is_read = !g_cancellable_set_error_if_cancelled(reader->cancellable, &failure) &&
                  sw_recording_read(reader->recording, scan, &failure);
    } while (is_read && scan->index < sweep->index);
    if (failure) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    if (!is_read || scan->index != sweep->index)
        return sw_fail(error, SW_ERROR_DAMAGED, reader->path,
                       _("has changed since it was mapped: a scan is missing"));
    reader->next_index = scan->index + 1;

    SwCloud spare = *cloud;
    *cloud = scan->cloud;
    scan->cloud = spare;
    return TRUE;
}

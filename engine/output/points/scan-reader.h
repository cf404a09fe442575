/* A project's scans, read again from its recording in any order. One thread at a time. */
#pragma once

#include "project/project.h"

#include <gio/gio.h>

typedef struct SwScanReader SwScanReader;

/* `path` is NULL unless the recording has moved. Fails if that is gone, or is another recording.
 * The project and `cancellable`, which may be NULL, must outlive the reader. */
SwScanReader *sw_scan_reader_new(SwProject *project, const char *path, GCancellable *cancellable,
                                 GError **error);
void sw_scan_reader_free(SwScanReader *reader);

/* Replaces the content of `cloud` by the sweep's points, in the sensor's frame. */
gboolean sw_scan_reader_read(SwScanReader *reader, const SwSweep *sweep, SwCloud *cloud,
                             GError **error);

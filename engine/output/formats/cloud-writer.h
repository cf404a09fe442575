/* A stream of points, written in one of the cloud formats. */
#pragma once

#include "base/staged-file.h"
#include "output/formats/cloud-encoder.h"
#include "output/points/point-stream.h"

/* Fills an empty file, and leaves it to the caller to commit. `crs` may be NULL. `count` is set to
 * the points written. */
gboolean sw_cloud_write(SwStagedFile *file, const SwCloudEncoder *format, const SwCrs *crs,
                        SwPointStream *stream, guint64 *count, GError **error);

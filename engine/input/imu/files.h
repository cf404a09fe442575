/* The IMUs that have files of their own. Each is named by its path, and in a table of several by a
 * colon and its number after that. */
#pragma once

#include "input/source.h"

/* Adds the names of those that lie with the scans, allocated, the preferred one first. */
void sw_imu_files_list(const SwSource *scans, const SwSourceContext *context, GPtrArray *names);

/* The name for what the user gave, which may be relative to the recording. NULL if there is no such
 * file. The caller frees it. */
char *sw_imu_file_find(const char *wanted, const SwSource *scans, const SwSourceContext *context);

SwMeasurementSource *sw_imu_file_open(const char *name, const SwSource *scans,
                                      const SwSourceContext *context, GError **error);

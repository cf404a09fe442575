/* Finds a recording's IMUs, and opens the one that the settings ask for. See docs/formats.md. */
#pragma once

#include "input/source.h"

/* Adds the name of each to `names`, allocated. `scans` has not been read from, and outlives `imu`.
 * That is NULL if there is none to read; one that is broken gives a warning. Fails only if
 * `imu.stream` names nothing. */
gboolean sw_imu_open(const SwSource *scans, const SwSourceContext *context, GPtrArray *names,
                     SwMeasurementSource **imu, GError **error);

/* The unit of a recording's coordinates, which few formats state. */
#pragma once

#include "base/settings.h"
#include "input/look-ahead.h"

/* Metres per unit: by the settings, or else by the size of the scene in the first scans. Fails if
 * that is too large for metres and fits several other units. */
gboolean sw_unit_find(SwLookAhead *ahead, const SwSettings *settings, const char *path,
                      SwWarnings *warnings, double *metres, GError **error);

void sw_cloud_scale(SwCloud *cloud, double factor);

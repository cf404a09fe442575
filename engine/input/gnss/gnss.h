/* Finds the fixes that go with a recording. They place a map once it is made, so they do not travel
 * with the scans. */
#pragma once

#include "input/gnss/track.h"
#include "input/source.h"

/* Gives a tidy track with at least one fix, or sets it to NULL if no stream was asked for and the
 * recording has no receiver. */
gboolean sw_gnss_read(const SwSource *scans, const SwSourceContext *context,
                      const SwGnssRequest *request, SwGnssTrack **track, GError **error);

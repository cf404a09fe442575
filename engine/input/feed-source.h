/* A recording of any sensor's packets, or of cloud messages, in any container. */
#pragma once

#include "input/source.h"

/* `paths` are its files, in order; the source keeps a reference. */
SwSource *sw_feed_source_open(GPtrArray *paths, const SwSourceContext *context, GError **error);

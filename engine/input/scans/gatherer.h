/* A message is not a scan. This is the one stage that gathers messages, or files, into scans of a
 * full view or about 0.1 s, whatever their rate, their sector and the number of their sensors. */
#pragma once

#include "input/source.h"

/* Takes over `messages`, and gives a source of scans with the same description, or `messages`
 * itself if that has packets, which make whole scans, or no true stamps. `warnings` may be NULL. */
SwSource *sw_gatherer_new(SwSource *messages, const char *path, SwWarnings *warnings);

/* The same for a source whose every message is to be a scan, unless it comes too late. */
SwSource *sw_gatherer_new_idle(SwSource *messages);

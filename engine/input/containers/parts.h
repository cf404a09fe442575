/* The files of a recording that is kept in containers: one, or the several of a split one. */
#pragma once

#include "input/containers/container.h"

/* Whether a file that starts with `head` is a container, or may be one once it is expanded. */
gboolean sw_part_recognise(SwBytes head);

/* Opens a file as the container that its content shows, which it also gives if asked. The context's
 * location is not used. */
SwReader *sw_part_open(const SwReaderContext *context, const SwContainer **container,
                       GError **error);

/* The paths of the containers in a folder, in the order of their first messages. May be empty. */
GPtrArray *sw_parts_list(const char *folder);

/* The file beside `path` that has the next number and starts soon after `end`, or NULL. The caller
 * frees it. */
char *sw_part_find_sequel(const char *path, gint64 end);

/* Whether a file that starts at `start` carries on from one that ended at `end`. */
gboolean sw_part_continues(gint64 end, gint64 start);

/* From what the user chose to a mapper: opens a project, or finds a place for a new one and asks
 * before it replaces another. */
#pragma once

#include "mapper/mapper.h"

#include <gtk/gtk.h>

#define SW_PROJECT_EXTENSION "scanweave"

/* `file` is a project or a recording, or NULL for the demo. */
void sw_open_async(GtkWindow *window, GFile *file, GCancellable *cancellable,
                   GAsyncReadyCallback callback, gpointer data);

/* Fails with G_IO_ERROR_CANCELLED if the user declines. */
SwMapper *sw_open_finish(GAsyncResult *result, GError **error);

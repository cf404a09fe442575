/* The view as a PNG file. */
#pragma once

#include "map/document.h"

#include <gtk/gtk.h>

/* Writes what `view` shows now, off the main thread. The document tells what came of it. */
void sw_picture_save(GtkWidget *view, const char *path, SwDocument *document);

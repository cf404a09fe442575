/* An export, from the choice of a file to its end. The bar is visible while the file is written.
 *
 * The "exported" signal carries a sentence that says what was written. */
#pragma once

#include "mapper/mapper.h"

#include <gtk/gtk.h>

#define SW_TYPE_EXPORT_BAR (sw_export_bar_get_type())
G_DECLARE_FINAL_TYPE(SwExportBar, sw_export_bar, SW, EXPORT_BAR, GtkBox)

/* Asks for a file. A known extension in its name overrides `format`. */
void sw_export_bar_start(SwExportBar *self, SwMapper *mapper, SwExportFormat format);

gboolean sw_export_bar_is_busy(SwExportBar *self);
void sw_export_bar_cancel(SwExportBar *self);

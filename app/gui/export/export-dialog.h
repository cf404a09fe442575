/* What to export and where, with an estimate of its size. */
#pragma once

#include "map/job-bar.h"

#include <adwaita.h>

#define SW_TYPE_EXPORT_DIALOG (sw_export_dialog_get_type())
G_DECLARE_FINAL_TYPE(SwExportDialog, sw_export_dialog, SW, EXPORT_DIALOG, AdwWindow)

/* Opens over the window of `bar`, which then runs the export. */
void sw_export_dialog_present(SwDocument *document, SwJobBar *bar);

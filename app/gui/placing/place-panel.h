/* What makes a map fit for survey: refining, its level, its fixes, its control points and its
 * coordinate system. */
#pragma once

#include "map/job-bar.h"
#include "map/picker.h"

#include <adwaita.h>

#define SW_TYPE_PLACE_PANEL (sw_place_panel_get_type())
G_DECLARE_FINAL_TYPE(SwPlacePanel, sw_place_panel, SW, PLACE_PANEL, AdwBin)

void sw_place_panel_attach(SwPlacePanel *self, SwDocument *document, SwViewer *viewer,
                           SwPicker *picker, SwJobBar *bar);

/* The review of loops: filters the list, compares the selected loop in the view, and decides. */
#pragma once

#include "map/document.h"
#include "viewer/viewer.h"

#include <adwaita.h>

#define SW_TYPE_LOOP_PANEL (sw_loop_panel_get_type())
G_DECLARE_FINAL_TYPE(SwLoopPanel, sw_loop_panel, SW, LOOP_PANEL, GtkBox)

void sw_loop_panel_attach(SwLoopPanel *self, SwDocument *document, SwViewer *viewer);

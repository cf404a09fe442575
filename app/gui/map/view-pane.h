/* The viewer on a document, with the controls that float over it and their keys. */
#pragma once

#include "map/document.h"
#include "map/picker.h"

#include <adwaita.h>

#define SW_TYPE_VIEW_PANE (sw_view_pane_get_type())
G_DECLARE_FINAL_TYPE(SwViewPane, sw_view_pane, SW, VIEW_PANE, AdwBin)

void sw_view_pane_attach(SwViewPane *self, SwDocument *document);

SwViewer *sw_view_pane_get_viewer(SwViewPane *self);
SwPicker *sw_view_pane_get_picker(SwViewPane *self);

/* Whether clicks pass over loops, and select only keyframes. */
void sw_view_pane_set_ignores_loops(SwViewPane *self, gboolean ignores_loops);

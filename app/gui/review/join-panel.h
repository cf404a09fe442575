/* A loop by hand: two keyframes are chosen, aligned, scored and added. "done" says that the panel
 * is no longer needed. */
#pragma once

#include "map/document.h"
#include "viewer/viewer.h"

#include <adwaita.h>

#define SW_TYPE_JOIN_PANEL (sw_join_panel_get_type())
G_DECLARE_FINAL_TYPE(SwJoinPanel, sw_join_panel, SW, JOIN_PANEL, GtkBox)

void sw_join_panel_attach(SwJoinPanel *self, SwDocument *document, SwViewer *viewer);

/* Starts afresh, from the selected keyframe or the sides of the selected problem, if any. */
void sw_join_panel_begin(SwJoinPanel *self);

/* FALSE if it had not begun. */
gboolean sw_join_panel_end(SwJoinPanel *self);

/* The verdict on the map and its problems, each of which is shown, aligned or dismissed. */
#pragma once

#include "map/job-bar.h"
#include "viewer/viewer.h"

#define SW_TYPE_PROBLEM_PANEL (sw_problem_panel_get_type())
G_DECLARE_FINAL_TYPE(SwProblemPanel, sw_problem_panel, SW, PROBLEM_PANEL, GtkBox)

/* After the panel of loops, whose comparison this one's replaces. `bar` runs the aligning. */
void sw_problem_panel_attach(SwProblemPanel *self, SwDocument *document, SwViewer *viewer,
                             SwJobBar *bar);

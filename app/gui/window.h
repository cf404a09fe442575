/* The main window: the welcome page at first, then one project until it closes. */
#pragma once

#include "map/map-page.h"

#include <adwaita.h>

#define SW_TYPE_WINDOW (sw_window_get_type())
G_DECLARE_FINAL_TYPE(SwWindow, sw_window, SW, WINDOW, AdwApplicationWindow)

/* The application owns the window. */
SwWindow *sw_window_present_new(GtkApplication *application);

/* Opens a project, or offers to map a recording; in a new window if this one has a project. */
void sw_window_open(SwWindow *self, GFile *file);

/* Shows a project, in a window that has none. */
SwMapPage *sw_window_show_project(SwWindow *self, SwMapper *mapper);

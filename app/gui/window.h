/* The main window: the welcome page at first, then one project until it closes. */
#pragma once

#include <adwaita.h>

#define SW_TYPE_WINDOW (sw_window_get_type())
G_DECLARE_FINAL_TYPE(SwWindow, sw_window, SW, WINDOW, AdwApplicationWindow)

/* The application owns the window. */
SwWindow *sw_window_present_new(GtkApplication *application);

/* Opens a project, or maps a recording, or the demo for NULL; in a new window if this one is in
 * use. */
void sw_window_open(SwWindow *self, GFile *file);

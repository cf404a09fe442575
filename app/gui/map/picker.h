/* Asks the user to click points in the view. It is the hint that floats there meanwhile. */
#pragma once

#include "viewer/viewer.h"

#include <adwaita.h>

#define SW_TYPE_PICKER (sw_picker_get_type())
G_DECLARE_FINAL_TYPE(SwPicker, sw_picker, SW, PICKER, GtkBox)

/* The points are in the world's frame, and last for the call. */
typedef void (*SwPickedFunc)(gpointer data, const SwVec3 *points);

void sw_picker_attach(SwPicker *self, SwViewer *viewer);

/* Replaces any earlier request. `picked` is not called if the user gives up, and `data` must last
 * as long as the picker. */
void sw_picker_ask(SwPicker *self, const char *prompt, guint count, SwPickedFunc picked,
                   gpointer data);

/* Asks for pairs of points, and shows how far apart they are, until the user gives up. */
void sw_picker_measure(SwPicker *self);

/* Takes a click in the view. FALSE if nothing is being asked for. */
gboolean sw_picker_take_click(SwPicker *self, double x, double y);

/* FALSE if nothing was being asked for. */
gboolean sw_picker_cancel(SwPicker *self);

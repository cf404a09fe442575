/* Moves a viewer's camera by pointer, touchpad and keys. */
#pragma once

#include "viewer/viewer.h"

/* Adds the event controllers, which last as long as the viewer. */
void sw_navigation_attach(SwViewer *viewer);

/* What scrolling over `anchor` does: it zooms, or pans with Shift. X11 reports a touchpad's scroll
 * in fractions of a wheel's notch, and Wayland in pixels. */
void sw_navigation_scroll(SwCamera *camera, SwVec3 anchor, GdkScrollUnit unit, GdkModifierType held,
                          double right, double down);

/* Moves a viewer's camera by pointer, touchpad and keys. */
#pragma once

#include "viewer/viewer.h"

/* Adds the event controllers, which last as long as the viewer. */
void sw_navigation_attach(SwViewer *viewer);

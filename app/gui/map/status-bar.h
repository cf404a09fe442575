/* How far the mapping is, its warnings, and the actions that pause, resume and stop it. */
#pragma once

#include "map/document.h"

#include <adwaita.h>

#define SW_TYPE_STATUS_BAR (sw_status_bar_get_type())
G_DECLARE_FINAL_TYPE(SwStatusBar, sw_status_bar, SW, STATUS_BAR, GtkBox)

void sw_status_bar_attach(SwStatusBar *self, SwDocument *document);

/* Goes on with a paused or unfinished mapping, and asks for its recording if that has moved. */
void sw_status_bar_resume(SwStatusBar *self);

/* How far the mapping has come, its warnings, and the buttons that pause, resume and stop it. */
#pragma once

#include "mapper/snapshot.h"

#include <gtk/gtk.h>

#define SW_TYPE_STATUS_BAR (sw_status_bar_get_type())
G_DECLARE_FINAL_TYPE(SwStatusBar, sw_status_bar, SW, STATUS_BAR, GtkBox)

void sw_status_bar_update(SwStatusBar *self, const SwSnapshot *snapshot);

/* A spinner with a word on what is under way, and Cancel, which goes back to the welcome page. */
#pragma once

#include <adwaita.h>

#define SW_TYPE_BUSY_PAGE (sw_busy_page_get_type())
G_DECLARE_FINAL_TYPE(SwBusyPage, sw_busy_page, SW, BUSY_PAGE, AdwBin)

void sw_busy_page_set_activity(SwBusyPage *self, const char *activity);

/* Before mapping: what a recording holds, and how and where to map it. "started" carries the
 * SwMapper of the new project. */
#pragma once

#include <adwaita.h>

#define SW_TYPE_SETUP_PAGE (sw_setup_page_get_type())
G_DECLARE_FINAL_TYPE(SwSetupPage, sw_setup_page, SW, SETUP_PAGE, GtkBox)

/* For a recording, or the demo for NULL. Taking the page out of its window cancels its work. */
SwSetupPage *sw_setup_page_new(const char *path);

/* The ways to begin: a recording, a project, a recent project or the demo. */
#pragma once

#include <adwaita.h>

#define SW_TYPE_WELCOME_PAGE (sw_welcome_page_get_type())
G_DECLARE_FINAL_TYPE(SwWelcomePage, sw_welcome_page, SW, WELCOME_PAGE, GtkBox)

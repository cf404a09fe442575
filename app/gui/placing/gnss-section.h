/* The part of the Placement page that places the map by GNSS, and says how well that went. */
#pragma once

#include "map/job-bar.h"

#define SW_TYPE_GNSS_SECTION (sw_gnss_section_get_type())
G_DECLARE_FINAL_TYPE(SwGnssSection, sw_gnss_section, SW, GNSS_SECTION, GtkBox)

void sw_gnss_section_attach(SwGnssSection *self, SwDocument *document, SwJobBar *bar);

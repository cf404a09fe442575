/* The part of the Placement page that refines the map, and says what came of that. */
#pragma once

#include "map/job-bar.h"

#define SW_TYPE_REFINE_SECTION (sw_refine_section_get_type())
G_DECLARE_FINAL_TYPE(SwRefineSection, sw_refine_section, SW, REFINE_SECTION, GtkBox)

void sw_refine_section_attach(SwRefineSection *self, SwDocument *document, SwJobBar *bar);

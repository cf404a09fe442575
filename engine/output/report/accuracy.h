/* The sections of the report that say how good the map is: its surfaces, its fixes, and its
 * control and check points. */
#pragma once

#include "project/project.h"

void sw_report_add_accuracy(GString *page, const SwProjectSource *source, const SwMap *map);

/* The description of a project that both “map” and “info” give. */
#pragma once

#include "mapper/mapper.h"
#include "result.h"

/* `thickness` may be NAN. */
void sw_result_add_refinement(SwResult *result, const SwProjectSource *source, const SwMap *map,
                              SwThickness thickness);

void sw_print_project_summary(SwMapper *mapper, const char *path, gboolean json);

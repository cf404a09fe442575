/* The description of a project that both “map” and “info” give. */
#pragma once

#include "mapper/mapper.h"

void sw_print_project_summary(SwMapper *mapper, const char *path, gboolean json);

/* The limits of an export in time, range and space; a blank one is none. Emits "changed". */
#pragma once

#include "output/export.h"

#include <adwaita.h>

#define SW_TYPE_CROP_GRID (sw_crop_grid_get_type())
G_DECLARE_FINAL_TYPE(SwCropGrid, sw_crop_grid, SW, CROP_GRID, GtkGrid)

/* Sets the limits in `options`. FALSE if one is not a number. */
gboolean sw_crop_grid_read(SwCropGrid *self, SwExportOptions *options);

/* A path has limits in time only. */
void sw_crop_grid_set_for_cloud(SwCropGrid *self, gboolean is_cloud);

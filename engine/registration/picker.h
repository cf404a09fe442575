/* Chooses the few thousand points of a scan that are matched to the map. */
#pragma once

#include "registration/voxel-filter.h"

/* Zero-filled is ready. */
typedef struct {
    SwVoxelFilter filter;
    SwCloud kinds[2]; /* flat and upright */
    double edges[2];  /* by which each kind is thinned; they adapt from scan to scan */
} SwPicker;

void sw_picker_clear(SwPicker *picker);

/* Appends to `picked` an even spread of `points`, which are `spacing` apart. */
void sw_picker_pick(SwPicker *picker, const SwCloud *points, double spacing, SwCloud *picked);

/* A voxel map as the loops read it: the form of the points in each voxel, which they call a cell.
 */
#pragma once

#include "registration/voxel-map.h"

typedef enum {
    SW_FORM_UNKNOWN, /* too few points, or a line, which may be just one beam's trace */
    SW_FORM_PLANE,
    SW_FORM_CLUTTER, /* a corner, a trunk, foliage */
} SwForm;

typedef struct {
    SwVec3 mean;
    SwForm form;
    SwVec3 normal; /* of a plane */
} SwPatch;

/* A new array with a patch for each voxel, by its number. Free it with g_free(). */
SwPatch *sw_patches_of(const SwVoxelMap *map);

/* The form of points with this spread, in a cell of this edge. */
SwForm sw_form_of(const SwEigen3 *spread, double cell);

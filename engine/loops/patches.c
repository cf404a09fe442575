#include "loops/patches.h"

#define LEAST_POINTS 5
#define LEAST_WIDTH 0.12   /* the deviation across a patch, in cells */
#define MOST_THICKNESS 0.3 /* a plane's deviation along its normal, over that across it */

SwForm sw_form_of(const SwEigen3 *spread, double cell)
{
    if (!(spread->values[1] > pow(LEAST_WIDTH * cell, 2)))
        return SW_FORM_UNKNOWN;
    gboolean flat = spread->values[0] < MOST_THICKNESS * MOST_THICKNESS * spread->values[1];
    return flat ? SW_FORM_PLANE : SW_FORM_CLUTTER;
}

SwPatch *sw_patches_of(const SwVoxelMap *map)
{
    SwPatch *patches = g_new(SwPatch, map->table.count);
    for (guint i = 0; i < map->table.count; i++) {
        const SwVoxel *voxel = &map->voxels[i];
        patches[i] = (SwPatch){sw_voxel_mean(voxel, map->edge)};
        if (sw_voxel_count(voxel) >= LEAST_POINTS) {
            SwEigen3 spread = sw_mat3_eigen(sw_voxel_covariance(voxel));
            patches[i].form = sw_form_of(&spread, map->edge);
            patches[i].normal = spread.vectors[0];
        }
    }
    return patches;
}

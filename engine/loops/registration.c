#include "loops/registration.h"

#include "loops/coarse.h"
#include "loops/fine.h"
#include "loops/overlap.h"

/* In scene sizes. */
#define REACH 0.33
#define OVERLAP_RANGE 2.0

#define CELLS_PER_SCENE 25
#define VOXELS_PER_CELL 4

#define FINE_PASSES 4
#define SETTLED 0.02 /* cells */

/* Beyond these there is no doubt. */
#define SURE_RESIDUAL 0.07 /* cells */
#define SURE_STRENGTH 0.007

/* The overlap comes last, since other evidence may outweigh it. */
static SwDoubt doubt_about(const SwEdge *loop, double cell)
{
    if (loop->strength < SURE_STRENGTH)
        return SW_DOUBT_WEAK_DIRECTION;
    if (loop->residual > SURE_RESIDUAL * cell)
        return SW_DOUBT_HIGH_RESIDUAL;
    return loop->overlap < SW_SURE_OVERLAP ? SW_DOUBT_LOW_OVERLAP : SW_DOUBT_NONE;
}

static void fill(SwVoxelMap *map, const SwCloud *cloud, SwPose grid_from_cloud, double cell)
{
    sw_voxel_map_reset(map, cell);
    sw_voxel_map_add(map, cloud, grid_from_cloud, NULL);
}

/* Leaves `source` in the target's grid. */
static gboolean align(const SwVoxelMap *target, SwVoxelMap *source, const SwCloud *to,
                      double scene_size, SwPose *grid_from_to, SwLoopQuality *quality)
{
    fill(source, to, SW_POSE_IDENTITY, target->edge);
    if (!sw_align_coarsely(target, source, REACH * scene_size, grid_from_to))
        return FALSE;
    quality->moved = INFINITY;
    for (int pass = 0; pass < FINE_PASSES && quality->moved > SETTLED * target->edge; pass++) {
        fill(source, to, *grid_from_to, target->edge);
        if (!sw_align_finely(target, source, grid_from_to, quality))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_register_loop(const SwCloud *from, const SwCloud *to, const SwKeyframe *scale,
                          SwRegistration how, SwEdge *loop)
{
    double cell = fmax(scale->scene_size / CELLS_PER_SCENE, VOXELS_PER_CELL * scale->voxel);
    if (!(cell > 0))
        return FALSE;

    /* A floor or wall that ran along the faces of the cells would be sliced in two, and each slice
     * would agree with any pose. So the grid lies askew to the sensor. */
    SwPose grid_from_from = {.rotation = sw_quat_from_euler(0.55, 0.4, 0.3)};
    SwPose grid_from_to = sw_pose_compose(grid_from_from, loop->from_from_to);
    g_auto(SwVoxelMap) target = {0};
    g_auto(SwVoxelMap) source = {0};
    fill(&target, from, grid_from_from, cell);
    SwLoopQuality quality = {0};
    if (how == SW_REGISTER_NOT) {
        fill(&source, to, grid_from_to, cell);
        quality = sw_measure_quality(&target, &source, grid_from_to);
    } else if (align(&target, &source, to, scale->scene_size, &grid_from_to, &quality)) {
        loop->from_from_to = sw_pose_between(grid_from_from, grid_from_to);
    } else {
        return FALSE;
    }
    loop->information = quality.information;
    loop->residual = quality.residual;
    loop->strength = quality.strength;
    loop->overlap = sw_overlap(&target, &source, OVERLAP_RANGE * scale->scene_size);
    loop->doubt = doubt_about(loop, cell);
    return loop->overlap >= SW_LEAST_OVERLAP;
}

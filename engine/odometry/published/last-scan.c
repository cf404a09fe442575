#include "odometry/published/last-scan.h"

#define SCAN_NEIGHBOURS 8
#define SCAN_REACH 12 /* voxels of the scan */

void sw_last_scan_clear(SwLastScan *last)
{
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++)
        sw_indexed_cloud_clear(&last->kinds[kind]);
    sw_cloud_clear(&last->thinned);
    sw_voxel_filter_clear(&last->filter);
    *last = (SwLastScan){0};
}

void sw_last_scan_set(SwLastScan *last, const SwPreparedScan *scan, const SwMotion *motion)
{
    last->voxel = scan->voxel;
    last->thinned.count = 0;
    sw_voxel_filter_reset(&last->filter, 3 * scan->voxel, scan->features[SW_PLANES].count);
    sw_voxel_filter_pass(&last->filter, &scan->features[SW_PLANES], &last->thinned);
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        if (kind == SW_FLATS)
            continue;
        sw_motion_place_cloud(motion, kind == SW_PLANES ? &last->thinned : &scan->features[kind],
                              &last->kinds[kind].points);
        sw_indexed_cloud_build(&last->kinds[kind]);
    }
}

SwResidual sw_last_scan_find(gconstpointer last, const SwMatch *match, SwVec3 placed)
{
    const SwLastScan *scan = last;
    const SwIndexedCloud *cloud = &scan->kinds[match->kind];
    const SwCloud *points = &cloud->points;
    SwNeighbour near[SCAN_NEIGHBOURS];
    guint count =
        sw_indexed_cloud_nearest(cloud, placed, SCAN_REACH * scan->voxel, SCAN_NEIGHBOURS, near);
    guint other = 1;
    while (other < count && points->ring[near[other].index] == points->ring[near[0].index])
        other++;
    if (other >= count)
        return SW_NO_RESIDUAL;

    SwVec3 first = sw_cloud_position(points, near[0].index);
    SwVec3 along =
        sw_vec3_normalize(sw_vec3_sub(sw_cloud_position(points, near[other].index), first));
    if (match->kind != SW_PLANES)
        return sw_line_residual(first, along);
    for (guint i = 1; i < count; i++) {
        SwVec3 side = sw_vec3_sub(sw_cloud_position(points, near[i].index), first);
        SwVec3 normal = sw_vec3_cross(along, side);
        if (sw_vec3_norm(normal) > MAX(scan->voxel, sw_vec3_norm(side) / 2))
            return sw_plane_residual(first, sw_vec3_normalize(normal));
    }
    return SW_NO_RESIDUAL;
}

void sw_solver_add_sharpest(SwSolver *solver, const SwMotion *motion, const SwCloud *features)
{
    sw_solver_add_cloud(solver, motion, &features[SW_FLATS], SW_PLANES, 384);
    sw_solver_add_cloud(solver, motion, &features[SW_EDGES], SW_EDGES, 192);
    sw_solver_add_cloud(solver, motion, &features[SW_CONTRASTS], SW_CONTRASTS, 96);
}

#include "odometry/tracked-scan.h"

void sw_tracked_scan_free(SwTrackedScan *tracked)
{
    if (!tracked)
        return;
    sw_prepared_scan_clear(&tracked->scan);
    sw_view_clear(&tracked->view);
    g_free(tracked);
}

double sw_tracked_scan_time(const SwTrackedScan *tracked)
{
    return sw_scan_middle(&tracked->scan);
}

SwPose sw_tracked_scan_pose(const SwTrackedScan *tracked)
{
    return sw_sweep_pose_at(&tracked->sweep, (tracked->scan.begin + tracked->scan.end) / 2);
}

SwSweep sw_tracked_scan_deskewing(const SwTrackedScan *tracked)
{
    return sw_sweep_move(&tracked->sweep, sw_pose_inverse(sw_tracked_scan_pose(tracked)));
}

void sw_tracked_scan_fill_view(SwTrackedScan *tracked, SwCloud *scratch)
{
    const SwPreparedScan *scan = &tracked->scan;
    SwSweep deskewing = sw_tracked_scan_deskewing(tracked);
    sw_sweep_deskew_into(&deskewing, &scan->thinned, scratch);
    SwCloud points = *scratch;
    points.ring = scan->thinned.ring;
    sw_view_fill(&tracked->view, &points, &scan->rig, scan->scene_size, scan->voxel);
}

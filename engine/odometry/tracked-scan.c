#include "odometry/tracked-scan.h"

void sw_tracked_scan_free(SwTrackedScan *tracked)
{
    if (!tracked)
        return;
    sw_prepared_scan_clear(&tracked->scan);
    sw_view_clear(&tracked->view);
    g_free(tracked);
}

void sw_tracked_scan_reset(SwTrackedScan *tracked, const SwPreparedScan *scan)
{
    sw_prepared_scan_copy(&tracked->scan, scan);
    tracked->sweep = (SwSweep){scan->index, scan->time, SW_HEALTH_WEAK, .n_knots = 1,
                               .knots = {SW_POSE_IDENTITY}};
    tracked->covariance = (SwMat6){0};
    tracked->imu = NULL;
    tracked->inertial = (SwInertialEstimate){0};
    tracked->is_adrift = FALSE;
}

SwKnot sw_tracked_scan_middle(const SwTrackedScan *tracked)
{
    return (SwKnot){sw_scan_middle(&tracked->scan), sw_tracked_scan_pose(tracked)};
}

SwPose sw_tracked_scan_pose(const SwTrackedScan *tracked)
{
    return sw_sweep_pose_at(&tracked->sweep, (tracked->scan.begin + tracked->scan.end) / 2);
}

void sw_tracked_scan_set_information(SwTrackedScan *tracked, SwInformation information)
{
    SwMat6 covariance = {0};
    SwMat6 turn = sw_mat6_adjoint(
        (SwPose){.rotation = sw_quat_inverse(sw_tracked_scan_pose(tracked).rotation)});
    tracked->covariance = sw_mat6_invert(information, &covariance)
                              ? sw_mat6_sandwich(&turn, &covariance)
                              : (SwMat6){0};
}

SwSweep sw_tracked_scan_guess_sweep(const SwTrackedScan *tracked, SwKnot from, SwKnot to)
{
    const SwPreparedScan *scan = &tracked->scan;
    const SwSweep steady = sw_scan_steady_sweep(scan, from, to);
    const SwKnot middle = sw_knot_at(from, to, sw_scan_middle(scan));
    SwSweep turning = steady;
    turning.n_knots = SW_SWEEP_MAX_KNOTS;
    for (int i = 0; i < turning.n_knots; i++) {
        double offset = scan->begin + (scan->end - scan->begin) * i / (turning.n_knots - 1);
        SwQuat turn;
        if (sw_scan_is_rigid(scan) ||
            !sw_imu_get_turn(tracked->imu, middle.time, scan->time + offset, &turn))
            return steady;
        turning.knots[i] = (SwPose){sw_sweep_pose_at(&steady, offset).translation,
                                    sw_quat_multiply(middle.map_from_sensor.rotation, turn)};
    }
    return turning;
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

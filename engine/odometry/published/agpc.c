/* W. Wen and L.-T. Hsu, "AGPC-SLAM: Absolute Ground Plane Constrained 3D LiDAR SLAM".
 *
 * This is the front end of its section IV-A, which is LOAM. The ground plane constrains the graph,
 * and the loops are in loops/published/. */
#include "odometry/published/feature-map.h"
#include "odometry/published/follower.h"
#include "odometry/published/last-scan.h"
#include "odometry/published/published.h"

#define MAP_POINTS 1600
#define MAP_MEMORY 60 /* scans */

typedef struct {
    SwFollower follower;
    SwLastScan last;
    SwFeatureMap map;
} Agpc;

static SwFit align(SwFollower *follower, SwAttempt *attempt)
{
    Agpc *agpc = (Agpc *)follower;
    const SwCloud *features = attempt->scan->features;

    /* Coarse odometry (equation 3), then fine mapping. */
    sw_solver_add_sharpest(&follower->solver, &attempt->motion, features);
    sw_follower_search(follower, attempt, sw_last_scan_find, &agpc->last);
    sw_solver_add_features(&follower->solver, &attempt->motion, features, MAP_POINTS);
    return sw_follower_search(follower, attempt, sw_feature_map_find, &agpc->map);
}

static void remember(SwFollower *follower, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    Agpc *agpc = (Agpc *)follower;
    sw_last_scan_set(&agpc->last, scan, motion);
    sw_feature_map_add(&agpc->map, scan->features, motion, scan->voxel, MAP_MEMORY);
}

static void forget(SwFollower *follower)
{
    Agpc *agpc = (Agpc *)follower;
    sw_last_scan_clear(&agpc->last);
    sw_feature_map_clear(&agpc->map);
}

static gpointer create(const SwSettings *settings, SwMonitor *monitor)
{
    static const SwFollowerClass class = {sizeof(Agpc), align, remember, forget};
    return sw_follower_new(&class, settings, monitor);
}

const SwMethodClass sw_agpc_method = {
    .create = create,
    .destroy = sw_follower_free,
    .prepare = sw_follower_find_shapes,
    .track = sw_follower_track,
    .finish = sw_follower_finish,
    .forget = sw_follower_forget,
};

/* W. Wen and L.-T. Hsu, "AGPC-SLAM: Absolute Ground Plane Constrained 3D LiDAR SLAM".
 *
 * This is the front end of its section IV-A, which is LOAM. The ground plane constrains the graph.
 */
#include "odometry/published/feature-map.h"
#include "odometry/published/last-scan.h"
#include "odometry/published/paper.h"

#define MAP_POINTS 1600
#define MAP_MEMORY 60 /* scans */

typedef struct {
    SwPaper paper;
    SwLastScan last;
    SwFeatureMap map;
} Agpc;

static SwAlignment align(SwPaper *paper, SwAttempt *attempt)
{
    Agpc *agpc = (Agpc *)paper;
    const SwCloud *features = attempt->scan->features;

    /* Coarse odometry (equation 3), then fine mapping. */
    sw_solver_add_sharpest(&paper->solver, &attempt->motion, features);
    sw_paper_search(paper, attempt, sw_last_scan_find, &agpc->last);
    sw_solver_add_features(&paper->solver, &attempt->motion, features, MAP_POINTS);
    return sw_paper_search(paper, attempt, sw_feature_map_find, &agpc->map);
}

static void remember(SwPaper *paper, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    Agpc *agpc = (Agpc *)paper;
    sw_last_scan_set(&agpc->last, scan, motion);
    sw_feature_map_add(&agpc->map, scan->features, motion, scan->voxel, MAP_MEMORY);
}

static void forget(SwPaper *paper)
{
    Agpc *agpc = (Agpc *)paper;
    sw_last_scan_clear(&agpc->last);
    sw_feature_map_clear(&agpc->map);
}

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    static const SwPaperClass class = {sizeof(Agpc), align, remember, forget};
    return sw_paper_new(&class, settings);
}

const SwMethodClass sw_agpc_method = {
    .create = create,
    .destroy = sw_paper_free,
    .prepare = sw_paper_find_shapes,
    SW_PAPER_TRACKING,
    .loops = {SW_MATCHER_NDT, .radius = 15, .attempts = 1, .holds_ground = TRUE},
};

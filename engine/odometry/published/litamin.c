/* M. Yokozuka, K. Koide, S. Oishi and A. Banno, "LiTAMIN: LiDAR-based Tracking And Mapping by
 * Stabilized ICP for Geometry Approximation with Normal Distributions".
 *
 * This is the odometry of its sections III and IV. */
#include "base/parallel.h"
#include "odometry/published/distributions.h"
#include "odometry/published/paper.h"

#define VOXEL 4 /* voxels of the scan: 1 m out of doors */
#define KEYFRAME_SPACING 10
#define RIGID_FINEST 0.5 /* voxels of the scan */
#define MOST_POINTS 2500
#define MAP_MEMORY 100 /* scans */
#define FREEING_RAYS 200

/* Thinned points have no rings, so their elevations stand in, in thousandths of a radian. */
#define ELEVATIONS 1000
#define SAME_BEAM 8

enum {
    CENTROIDS
}; /* of SwPreparedScan.features; the intensity holds the number of points */

typedef struct {
    SwPaper paper;
    SwVoxelTable scan_voxels; /* the reader's */
    SwOccupancyMap map;
    SwDistributions current, next;
    gboolean next_is_ready;

    /* The scan that local mapping has yet to add, in the odometry frame. */
    SwCloud pending;
    SwVec3 sensor;
    double edge;

    SwAttempt *attempt;
    SwAlignment fit;
} Litamin;

/* Section IV-A: each voxel of the scan is represented by its centre of mass. */
static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    SwVoxelTable *voxels = &((Litamin *)state)->scan_voxels;
    const SwCloud *points = &prepared->thinned;
    SwCloud *centroids = &prepared->features[CENTROIDS];
    double inverse_edge = 1 / (VOXEL * prepared->voxel),
           halfway = (prepared->begin + prepared->end) / 2;
    sw_cloud_reserve(centroids, points->count);
    float *counts = centroids->intensity;
    sw_voxel_table_reset(voxels);
    for (guint i = 0; i < points->count; i++) {
        /* Where a turn ends it meets its own start, and the two must not be averaged. */
        SwVoxelKey key = sw_voxel_key_at(sw_cloud_position(points, i), inverse_edge);
        guint at = sw_voxel_table_insert(voxels, key | (guint64)(points->time[i] > halfway) << 63);
        if (at == centroids->count)
            sw_cloud_append(centroids, (SwPoint){0});
        float share = 1 / ++counts[at];
        sw_cloud_set_position(
            centroids, at,
            sw_vec3_lerp(sw_cloud_position(centroids, at), sw_cloud_position(points, i), share));
        centroids->time[at] += share * (points->time[i] - centroids->time[at]);
    }
    return TRUE;
}

static void map_locally(Litamin *litamin)
{
    SwCloud *pending = &litamin->pending;
    if (pending->count == 0)
        return;
    sw_occupancy_map_add(&litamin->map, pending, litamin->edge);
    for (guint i = 0; i < pending->count; i += 1 + pending->count / FREEING_RAYS)
        sw_occupancy_map_pass_ray(&litamin->map, litamin->sensor, sw_cloud_position(pending, i));
    pending->count = 0;
    if (sw_occupancy_map_renew(&litamin->map, MAP_MEMORY)) {
        gboolean pca = litamin->paper.settings->litamin_covariance == SW_LITAMIN_PCA;
        sw_distributions_fill(&litamin->next, &litamin->map,
                              pca ? sw_pca_residual : sw_frobenius_residual);
        litamin->next_is_ready = TRUE;
    }
}

static void publish(Litamin *litamin)
{
    if (!litamin->next_is_ready)
        return;
    SwDistributions old = litamin->current;
    litamin->current = litamin->next;
    litamin->next = old;
    litamin->next_is_ready = FALSE;
}

static void track(Litamin *litamin)
{
    SwAttempt *attempt = litamin->attempt;
    const SwPreparedScan *scan = attempt->scan;

    /* Scans that cannot be deskewed blur the voxels, and few would pass at the usual scale. */
    if (scan->end == scan->begin)
        attempt->finest = MAX(attempt->finest, RIGID_FINEST * scan->voxel);

    /* A voxel also pulls along itself, so a shaken scan creeps home over many iterations. */
    litamin->paper.solver.is_patient = TRUE;
    sw_solver_add_cloud(&litamin->paper.solver, &attempt->motion, &scan->features[CENTROIDS],
                        CENTROIDS, MOST_POINTS);
    litamin->fit =
        sw_paper_search(&litamin->paper, attempt, sw_distributions_find, &litamin->current);
}

static void track_or_map(guint job, gpointer litamin)
{
    (job == 0 ? track : map_locally)(litamin);
}

/* Section III: this scan is tracked while the one before it is mapped. They meet after every scan,
 * so the result does not depend on which was faster. */
static SwAlignment align(SwPaper *paper, SwAttempt *attempt)
{
    Litamin *litamin = (Litamin *)paper;
    if (litamin->map.grid.scans < 3) {
        map_locally(litamin);
        publish(litamin);
    }
    litamin->attempt = attempt;
    sw_parallel_for(paper->settings->threads, 2, track_or_map, litamin);
    return litamin->fit;
}

static void remember(SwPaper *paper, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    Litamin *litamin = (Litamin *)paper;
    map_locally(litamin);
    publish(litamin);
    sw_motion_place_cloud(motion, &scan->thinned, &litamin->pending);
    for (guint i = 0; i < scan->thinned.count; i++) {
        double sine = sw_vec3_normalize(sw_cloud_position(&scan->thinned, i)).z;
        litamin->pending.ring[i] = (guint16)((1 + sine) * ELEVATIONS);
    }
    litamin->map.ring_slack = SAME_BEAM;
    litamin->sensor = motion->middle.translation;
    litamin->edge = VOXEL * scan->voxel;
}

static void forget(SwPaper *paper)
{
    Litamin *litamin = (Litamin *)paper;
    sw_occupancy_map_clear(&litamin->map);
    sw_distributions_clear(&litamin->current);
    sw_distributions_clear(&litamin->next);
    sw_cloud_clear(&litamin->pending);
    litamin->next_is_ready = FALSE;
}

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    static const SwPaperClass class = {sizeof(Litamin), align, remember, forget};
    return sw_paper_new(&class, settings);
}

static void destroy(gpointer state)
{
    sw_voxel_table_clear(&((Litamin *)state)->scan_voxels);
    sw_paper_free(state);
}

const SwMethodClass sw_litamin_method = {
    .create = create,
    .destroy = destroy,
    .prepare = prepare,
    SW_PAPER_TRACKING,
    .loops = {SW_MATCHER_STABILIZED_ICP, .radius = 30, .attempts = G_MAXUINT,
              .weighs_by_error = TRUE},
    .keyframe_spacing = KEYFRAME_SPACING,
};

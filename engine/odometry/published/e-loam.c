/* H. Guo, J. Zhu and Y. Chen, "E-LOAM: LiDAR Odometry and Mapping With Expanded Local Structural
 * Information".
 *
 * This is its sections IV-A to IV-C. */
#include "base/moments.h"
#include "base/parallel.h"
#include "odometry/published/feature-map.h"
#include "odometry/published/last-scan.h"
#include "odometry/published/paper.h"

#define MAP_POINTS 1600
#define MAP_MEMORY 60 /* scans */

#define RADIUS 8 /* voxels of the scan: 2 m out of doors */
#define BALLS_PER_KIND 32
#define MOST_BALLS (3 * BALLS_PER_KIND)
#define FEWEST_IN_BALL 8
#define SCANS_OF_BALLS 10
#define BALL_NOISE 0.03

enum {
    BALL = SW_FEATURE_KINDS
}; /* a kind of match */

/* The normal distribution of the points around a feature. */
typedef struct {
    SwVec3 mean;
    SwMat3 covariance;
    double share;
} Ball;

typedef struct {
    Ball balls[MOST_BALLS];
    guint count;
} Balls;

typedef struct {
    SwPaper paper;
    SwLastScan last;
    SwFeatureMap map;
    Balls past[SCANS_OF_BALLS]; /* the newest first, in the odometry frame */
    Balls present;              /* in the sensor's frame */
    SwCloud sparse;
    SwVoxelFilter filter;
} ELoam;

/* One stage of equation 11. */
typedef struct {
    const ELoam *e_loam;
    const SwAttempt *attempt;
    SwFindFunc find_feature;
    gconstpointer features;
    guint scans; /* whose distributions it looks at */
} Stage;

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    SwPaper *paper = state;
    if (!sw_paper_find_shapes(paper, scan, prepared, error))
        return FALSE;
    if (paper->settings->e_loam_intensity)
        sw_extractor_find_contrasts(&paper->extractor, &prepared->features[SW_CONTRASTS]);
    return TRUE;
}

/* Equations 7 to 9. Points from the other end of the turn were seen from elsewhere. */
static void add_ball(Balls *balls, const SwCloud *cloud, SwPoint feature, float radius,
                     const SwMotion *motion)
{
    SwMoments moments = {0};
    double times = 0, half_turn = (motion->end - motion->begin) / 2;
    for (guint i = 0; i < cloud->count; i++) {
        float x = cloud->x[i] - feature.x;
        if (fabsf(x) > radius)
            continue;
        float y = cloud->y[i] - feature.y, z = cloud->z[i] - feature.z;
        if (x * x + y * y + z * z <= radius * radius &&
            fabsf(cloud->time[i] - feature.time) <= half_turn) {
            sw_moments_add(&moments, sw_cloud_position(cloud, i));
            times += cloud->time[i];
        }
    }
    if (moments.count >= FEWEST_IN_BALL)
        balls->balls[balls->count++] =
            (Ball){sw_moments_mean(&moments), sw_moments_covariance(&moments),
                   sw_motion_share(motion, times / moments.count)};
}

static void expand_features(ELoam *e_loam, const SwPreparedScan *scan, const SwMotion *motion)
{
    static const SwFeatureKind kinds[] = {SW_EDGES, SW_FLATS, SW_CONTRASTS};
    e_loam->present.count = e_loam->sparse.count = 0;
    if (e_loam->paper.settings->e_loam_theta >= 1)
        return;
    sw_voxel_filter_reset(&e_loam->filter, 2 * scan->voxel, scan->thinned.count);
    sw_voxel_filter_pass(&e_loam->filter, &scan->thinned, &e_loam->sparse);
    for (guint k = 0; k < G_N_ELEMENTS(kinds); k++) {
        const SwCloud *features = &scan->features[kinds[k]];
        guint count = MIN(features->count, BALLS_PER_KIND);
        for (guint i = 0; i < count; i++)
            add_ball(&e_loam->present, &e_loam->sparse,
                     sw_cloud_get(features, i * features->count / count),
                     (float)(RADIUS * scan->voxel), motion);
    }
}

/* Equation 10, for the nearest distribution, beside which the other pairs' terms are small. */
static SwResidual find_ball(const Stage *stage, const Ball *ball, SwVec3 placed)
{
    const Ball *nearest = NULL;
    double least = pow(RADIUS * stage->attempt->scan->voxel / 2, 2);
    for (const Balls *past = stage->e_loam->past; past < stage->e_loam->past + stage->scans;
         past++) {
        for (const Ball *other = past->balls; other < past->balls + past->count; other++) {
            SwVec3 offset = sw_vec3_sub(other->mean, placed);
            if (sw_vec3_dot(offset, offset) < least) {
                least = sw_vec3_dot(offset, offset);
                nearest = other;
            }
        }
    }
    if (!nearest)
        return SW_NO_RESIDUAL;
    SwMat3 rotation = sw_quat_to_mat3(stage->attempt->motion.middle.rotation);
    SwMat3 own = sw_mat3_rotate_covariance(rotation, ball->covariance);
    SwResidual residual =
        sw_gaussian_residual(nearest->mean, sw_mat3_add(own, nearest->covariance), BALL_NOISE);

    /* The paper's d1. Smaller balls are sharper, but tell no more. */
    residual.weight *= pow(2 * stage->attempt->scan->voxel, 2);
    return residual;
}

/* Equation 11, doubled, so that at a theta of one half each term has its natural weight. */
static SwResidual find(gconstpointer data, const SwMatch *match, SwVec3 placed)
{
    const Stage *stage = data;
    double theta = stage->e_loam->paper.settings->e_loam_theta;
    SwResidual residual =
        match->kind == BALL ? find_ball(stage, &stage->e_loam->present.balls[match->index], placed)
                            : stage->find_feature(stage->features, match, placed);
    residual.weight *= 2 * (match->kind == BALL ? 1 - theta : theta);
    return residual;
}

static SwAlignment search(ELoam *e_loam, SwAttempt *attempt, Stage stage)
{
    for (guint i = 0; i < e_loam->present.count; i++) {
        const Ball *ball = &e_loam->present.balls[i];
        sw_solver_add(&e_loam->paper.solver, ball->mean, ball->share, BALL)->index = i;
    }
    return sw_paper_search(&e_loam->paper, attempt, find, &stage);
}

static SwAlignment align(SwPaper *paper, SwAttempt *attempt)
{
    ELoam *e_loam = (ELoam *)paper;
    const SwCloud *features = attempt->scan->features;
    expand_features(e_loam, attempt->scan, &attempt->motion);

    sw_solver_add_sharpest(&paper->solver, &attempt->motion, features);
    search(e_loam, attempt, (Stage){e_loam, attempt, sw_last_scan_find, &e_loam->last, 1});
    sw_solver_add_features(&paper->solver, &attempt->motion, features, MAP_POINTS);
    return search(e_loam, attempt,
                  (Stage){e_loam, attempt, sw_feature_map_find, &e_loam->map, SCANS_OF_BALLS});
}

typedef struct {
    ELoam *e_loam;
    const SwPreparedScan *scan;
    const SwMotion *motion;
} Placed;

/* The targets of the two stages share nothing. */
static void renew_target(guint stage, gpointer data)
{
    const Placed *placed = data;
    if (stage == 0)
        sw_last_scan_set(&placed->e_loam->last, placed->scan, placed->motion);
    else
        sw_feature_map_add(&placed->e_loam->map, placed->scan->features, placed->motion,
                           placed->scan->voxel, MAP_MEMORY);
}

static void remember(SwPaper *paper, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    ELoam *e_loam = (ELoam *)paper;
    if (!sweep)
        expand_features(e_loam, scan, motion);
    sw_parallel_for(paper->settings->threads, 2, renew_target, &(Placed){e_loam, scan, motion});

    memmove(e_loam->past + 1, e_loam->past, (SCANS_OF_BALLS - 1) * sizeof(Balls));
    Balls *newest = &e_loam->past[0];
    *newest = e_loam->present;
    for (Ball *ball = newest->balls; ball < newest->balls + newest->count; ball++) {
        SwPose pose = sw_motion_pose(motion, ball->share);
        ball->mean = sw_pose_apply(pose, ball->mean);
        ball->covariance =
            sw_mat3_rotate_covariance(sw_quat_to_mat3(pose.rotation), ball->covariance);
    }
}

static void forget(SwPaper *paper)
{
    ELoam *e_loam = (ELoam *)paper;
    sw_last_scan_clear(&e_loam->last);
    sw_feature_map_clear(&e_loam->map);
    sw_cloud_clear(&e_loam->sparse);
    sw_voxel_filter_clear(&e_loam->filter);
    e_loam->filter = (SwVoxelFilter){0};
    memset(e_loam->past, 0, sizeof e_loam->past);
}

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    static const SwPaperClass class = {sizeof(ELoam), align, remember, forget};
    return sw_paper_new(&class, settings);
}

const SwMethodClass sw_e_loam_method = {
    .create = create,
    .destroy = sw_paper_free,
    .prepare = prepare,
    SW_PAPER_TRACKING,
    .loops = {SW_MATCHER_ICP, .radius = 15, .attempts = 1, .by_scan_context = TRUE},
};

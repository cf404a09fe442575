/* Y. Wang and others, "ROLO-SLAM: Rotation-Optimized LiDAR-Only SLAM in Uneven Terrain with Ground
 * Vehicle".
 *
 * This is its sections IV-B to IV-E 1. */
#include "odometry/published/feature-map.h"
#include "odometry/published/paper.h"

#define VOXEL 6           /* voxels of the scan: 1.5 m out of doors */
#define FEWEST_IN_VOXEL 5 /* N+ of algorithm 2 */
#define FRONT_POINTS 800
#define FRONT_ROUNDS 4
#define FRONT_STEPS 2
#define CONTINUITY 0.1 /* lambda of equation 16, for each point */

#define KEYFRAME_INTERVAL 0.15 /* seconds */
#define SUBMAP_KEYFRAMES 40
#define SUBMAP_POINTS 1600

typedef struct {
    SwPaper paper;
    SwOccupancyMap voxels; /* of the last scan */
    SwCloud placed;
    SwPose last_end; /* odometry_from_sensor, at the last scan's last point */
    SwFeatureMap submap;
    double keyframe_time;
} Rolo;

typedef struct {
    const SwVoxelMap *voxels;
    SwVec3 centre;
    double noise; /* of a point: equation 6 */
} Pairing;

/* Algorithm 2. */
static const SwVoxel *pair(const Pairing *pairing, SwVec3 placed)
{
    const SwVoxel *voxel = sw_voxel_map_find(pairing->voxels, placed);
    return voxel && sw_voxel_count(voxel) >= FEWEST_IN_VOXEL ? voxel : NULL;
}

/* Equations 12 to 15. */
static SwResidual find_on_sphere(gconstpointer data, const SwMatch *match, SwVec3 placed)
{
    const Pairing *pairing = data;
    const SwVoxel *voxel = pair(pairing, placed);
    return voxel
               ? sw_spherical_residual(pairing->centre, sw_voxel_mean(voxel, pairing->voxels->edge),
                                       sw_voxel_covariance(voxel), pairing->noise)
               : SW_NO_RESIDUAL;
}

/* Equations 17 and 18. The weight is 1 for a voxel that just qualifies. One ring alone travels with
 * the sensor, and says nothing of its step. */
static SwResidual find_in_space(gconstpointer data, const SwMatch *match, SwVec3 placed)
{
    const Pairing *pairing = data;
    const SwVoxel *voxel = pair(pairing, placed);
    if (!voxel || voxel->beam != SW_SEVERAL_RINGS)
        return SW_NO_RESIDUAL;
    SwResidual residual = sw_gaussian_residual(sw_voxel_mean(voxel, pairing->voxels->edge),
                                               sw_voxel_covariance(voxel), pairing->noise);
    residual.weight *= (double)sw_voxel_count(voxel) / FEWEST_IN_VOXEL;
    return residual;
}

/* Pairs anew in each round, and takes the points to be less noisy as they come to rest. */
static void pair_and_solve(SwSolver *solver, Pairing *pairing, SwFindFunc find,
                           const SwPrior *prior, SwAttempt *attempt)
{
    for (int round = 0; round < FRONT_ROUNDS; round++) {
        pairing->noise = MAX(attempt->widest / (1 << round), attempt->finest);
        sw_solver_find(solver, &attempt->motion, (SwPairer){find, pairing}, 0);
        SwSchedule steps = {pairing->noise, pairing->noise, .iterations = FRONT_STEPS};
        sw_solver_solve(solver, (SwPairer){0}, prior, steps, &attempt->motion);
    }
}

/* Equations 19 to 21: the step should stay as predicted, and most of all in its own direction. */
static void add_continuity(Rolo *rolo, const SwAttempt *attempt)
{
    SwSolver *solver = &rolo->paper.solver;
    SwVec3 heading = sw_vec3_normalize(
        sw_vec3_sub(attempt->motion.middle.translation, rolo->last_end.translation));
    double weight = CONTINUITY * solver->count / pow(attempt->prior.position * 10, 2);
    sw_solver_add(solver, sw_vec3(0, 0, 0), 0, 0)->residual = (SwResidual){
        attempt->motion.middle.translation,
        sw_mat3_add(SW_MAT3_IDENTITY, sw_mat3_outer(heading, heading)), weight, SW_LOSS_SQUARED};
}

/* Section IV-D, with the pairs that the rotation left. */
static void optimize_translation(Rolo *rolo, const Pairing *pairing, SwAttempt *attempt)
{
    SwSolver *solver = &rolo->paper.solver;
    for (SwMatch *match = solver->matches; match < solver->matches + solver->count; match++)
        match->residual = find_in_space(pairing, match, match->sought_at);
    add_continuity(rolo, attempt);
    SwPrior only_position = {attempt->motion, .position = 10};
    SwSchedule steps = {pairing->noise, pairing->noise, .iterations = 2 * FRONT_STEPS};
    sw_solver_solve(solver, (SwPairer){0}, &only_position, steps, &attempt->motion);
}

/* Section IV-B. The guess holds the location of equation 3; this takes back its roll and pitch. */
static void keep_attitude(const Rolo *rolo, SwMotion *guess)
{
    SwQuat last = rolo->last_end.rotation;
    double yaw = sw_quat_log(sw_quat_multiply(sw_quat_inverse(last), guess->middle.rotation)).z;
    guess->middle.rotation = sw_quat_multiply(last, sw_quat_exp(sw_vec3(0, 0, yaw)));
}

/* Sections IV-C and IV-D. Should a solve fail here, the submap is searched from the guess. */
static void run_front_end(Rolo *rolo, SwAttempt *attempt)
{
    SwSolver *solver = &rolo->paper.solver;
    const SwCloud *features = attempt->scan->features;
    Pairing pairing = {&rolo->voxels.grid, attempt->motion.middle.translation};
    sw_solver_add_cloud(solver, &attempt->motion, &features[SW_PLANES], SW_PLANES, FRONT_POINTS);
    sw_solver_add_cloud(solver, &attempt->motion, &features[SW_EDGES], SW_EDGES, FRONT_POINTS / 4);

    if (rolo->paper.settings->rolo_front_end == SW_ROLO_JOINT) {
        SwPrior both = {attempt->motion, .position = 10, .rotation = 1};
        pair_and_solve(solver, &pairing, find_in_space, &both, attempt);
    } else {
        SwPrior only_rotation = {attempt->motion, .rotation = 1};
        pair_and_solve(solver, &pairing, find_on_sphere, &only_rotation, attempt);
        optimize_translation(rolo, &pairing, attempt);
    }
    solver->count = 0;
}

static SwAlignment align(SwPaper *paper, SwAttempt *attempt)
{
    Rolo *rolo = (Rolo *)paper;
    keep_attitude(rolo, &attempt->motion);
    run_front_end(rolo, attempt);

    /* Equation 26. */
    sw_solver_add_features(&paper->solver, &attempt->motion, attempt->scan->features,
                           SUBMAP_POINTS);
    return sw_paper_search(paper, attempt, sw_feature_map_find, &rolo->submap);
}

static void remember(SwPaper *paper, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    Rolo *rolo = (Rolo *)paper;
    rolo->last_end = sw_motion_pose(motion, 0.5);

    /* Algorithm 1. */
    sw_voxel_map_reset(&rolo->voxels.grid, VOXEL * scan->voxel);
    for (SwFeatureKind kind = SW_EDGES; kind <= SW_PLANES; kind++) {
        sw_motion_place_cloud(motion, &scan->features[kind], &rolo->placed);
        sw_occupancy_map_add(&rolo->voxels, &rolo->placed, VOXEL * scan->voxel);
    }

    /* Equations 23 to 25. */
    if (rolo->submap.cells[SW_PLANES].grid.scans == 0 ||
        scan->time - rolo->keyframe_time >= KEYFRAME_INTERVAL) {
        sw_feature_map_add(&rolo->submap, scan->features, motion, scan->voxel, SUBMAP_KEYFRAMES);
        rolo->keyframe_time = scan->time;
    }
}

static void forget(SwPaper *paper)
{
    Rolo *rolo = (Rolo *)paper;
    sw_occupancy_map_clear(&rolo->voxels);
    sw_cloud_clear(&rolo->placed);
    sw_feature_map_clear(&rolo->submap);
}

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    static const SwPaperClass class = {sizeof(Rolo), align, remember, forget};
    return sw_paper_new(&class, settings);
}

const SwMethodClass sw_rolo_method = {
    .create = create,
    .destroy = sw_paper_free,
    .prepare = sw_paper_find_shapes,
    SW_PAPER_TRACKING,
    .loops = {SW_MATCHER_FEATURES, .radius = 15, .attempts = 1, .by_scan_context = TRUE},
};

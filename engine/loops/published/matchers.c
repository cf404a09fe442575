#include "loops/published/matchers.h"

#include "base/thinner.h"
#include "odometry/published/distributions.h"
#include "odometry/published/feature-map.h"

#define POINTS 1500
#define ICP_ITERATIONS 100
#define NDT_FLOOR 0.1     /* of a voxel's spread */
#define WORST_FITNESS 0.8 /* square metres out of doors: AGPC's t_F */

/* Lengths are in units of a voxel that is 1 m out of doors. */
#define FITNESS_REACH 1.5
#define ICP_REACH 4

/* The unit follows the mean range of a cloud's points. */
static double measure_unit(const SwCloud *cloud)
{
    double sum = 0;
    guint count = 0;
    for (guint i = 0; i < cloud->count; i += 16, count++)
        sum += sw_vec3_norm(sw_cloud_position(cloud, i));
    return CLAMP(sum / MAX(count, 1) / 12, 0.25, 1);
}

static void thin(SwCloud *thinned, const SwCloud *cloud, double edge)
{
    g_auto(SwVoxelTable) seen = {0};
    sw_cloud_thin(thinned, cloud, edge, &seen);

    /* A submap merges many scans. */
    for (guint i = 0; i < thinned->count; i++)
        thinned->ring[i] = SW_SEVERAL_RINGS;
}

/* `clouds` holds one cloud for each kind of match. */
static gboolean align(const SwCloud *clouds, int kinds, SwPairer pairer, double widest,
                      SwPose *pose)
{
    g_auto(SwSolver) solver = {0};
    SwMotion motion = {.middle = *pose};
    SwPrior prior = {motion, .position = 10, .rotation = 1};
    for (int kind = 0; kind < kinds; kind++)
        sw_solver_add_cloud(&solver, &motion, &clouds[kind], kind, POINTS);
    SwAlignment alignment = sw_solver_align(&solver, pairer, &prior, widest, widest / 10, &motion);
    *pose = motion.middle;
    return alignment.solution.status != SW_SOLVE_FAILED;
}

static void index_cloud(SwIndexedCloud *indexed, const SwCloud *cloud, double edge)
{
    thin(&indexed->points, cloud, edge);
    sw_indexed_cloud_build(indexed);
}

/* A point with nothing near it counts as at the reach, since two visits overlap only in part. */
static gboolean fits(const SwCloud *from, const SwCloud *to, SwPose from_from_to, double unit)
{
    g_auto(SwIndexedCloud) target = {0};
    index_cloud(&target, from, unit / 2);
    g_auto(SwCloud) sparse = {0};
    thin(&sparse, to, unit);
    double sum = 0;
    guint count = 0;
    for (guint i = 0; i < sparse.count; i += 1 + sparse.count / POINTS, count++) {
        SwNeighbour nearest = {0, (float)pow(FITNESS_REACH * unit, 2)};
        sw_indexed_cloud_nearest(&target,
                                 sw_pose_apply(from_from_to, sw_cloud_position(&sparse, i)),
                                 FITNESS_REACH * unit, 1, &nearest);
        sum += nearest.squared_distance;
    }
    return sum < WORST_FITNESS * unit * unit * count;
}

/* On voxels of three units and then of one, since a loop starts farther off than a scan does. */
static gboolean align_distributions(const SwCloud *from, const SwCloud *to, double unit,
                                    SwShapeFunc shape, SwPose *from_from_to)
{
    for (int size = 3; size > 0; size -= 2) {
        double edge = size * unit;
        g_auto(SwOccupancyMap) map = {0};
        g_auto(SwDistributions) distributions = {0};
        g_auto(SwCloud) fixed = {0}, moving = {0};
        thin(&fixed, from, unit / 4);
        thin(&moving, to, edge / 2);
        sw_occupancy_map_add(&map, &fixed, edge);
        sw_distributions_fill(&distributions, &map, shape);
        if (!align(&moving, 1, (SwPairer){sw_distributions_find, &distributions}, edge,
                   from_from_to))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_match_by_stabilized_icp(const SwCloud *from, const SwCloud *to, SwPose *from_from_to)
{
    return align_distributions(from, to, measure_unit(from), sw_frobenius_residual, from_from_to);
}

/* As usual in NDT, no direction of a voxel may be much sharper than its widest. */
static SwResidual ndt_residual(SwVec3 mean, SwMat3 covariance)
{
    double size = sqrt(covariance.m[0][0] + covariance.m[1][1] + covariance.m[2][2]);
    return sw_gaussian_residual(mean, covariance, NDT_FLOOR * size);
}

gboolean sw_match_by_ndt(const SwCloud *from, const SwCloud *to, SwPose *from_from_to)
{
    double unit = measure_unit(from);
    return align_distributions(from, to, unit, ndt_residual, from_from_to) &&
           fits(from, to, *from_from_to, unit);
}

typedef struct {
    SwIndexedCloud cloud;
    double reach;
} Points;

static SwResidual find_point(gconstpointer data, const SwMatch *match, SwVec3 placed)
{
    const Points *points = data;
    SwNeighbour nearest;
    if (sw_indexed_cloud_nearest(&points->cloud, placed, points->reach, 1, &nearest) == 0)
        return SW_NO_RESIDUAL;
    return (SwResidual){sw_cloud_position(&points->cloud.points, nearest.index), SW_MAT3_IDENTITY,
                        1, SW_LOSS_DISTANCE};
}

gboolean sw_match_by_icp(const SwCloud *from, const SwCloud *to, SwPose *from_from_to)
{
    double unit = measure_unit(from);
    Points points = {.reach = ICP_REACH * unit};
    index_cloud(&points.cloud, from, unit / 4);

    g_auto(SwCloud) sparse = {0};
    g_auto(SwSolver) solver = {0};
    SwMotion motion = {.middle = *from_from_to};
    SwPrior prior = {motion, .position = 10, .rotation = 1};
    thin(&sparse, to, unit);
    sw_solver_add_cloud(&solver, &motion, &sparse, 0, POINTS);
    SwSchedule schedule = {ICP_REACH * unit, unit / 2, .lag = 1000, unit / 1000, ICP_ITERATIONS};
    SwSolution solution =
        sw_solver_solve(&solver, (SwPairer){find_point, &points}, &prior, schedule, &motion);
    *from_from_to = motion.middle;
    sw_indexed_cloud_clear(&points.cloud);
    return solution.status != SW_SOLVE_FAILED && fits(from, to, *from_from_to, unit);
}

/* A stored cloud has no scan lines, so its edges are the points of voxels that hold a line. */
static void split_features(const SwCloud *cloud, double unit, SwCloud features[SW_FEATURE_KINDS])
{
    g_auto(SwVoxelMap) map = {.edge = 2 * unit};
    g_auto(SwCloud) thinned = {0};
    thin(&thinned, cloud, unit / 2);
    sw_voxel_map_add(&map, cloud, SW_POSE_IDENTITY, NULL);
    for (guint i = 0; i < thinned.count; i++) {
        SwPoint point = sw_cloud_get(&thinned, i);
        const SwVoxel *voxel = sw_voxel_map_find(&map, sw_cloud_position(&thinned, i));
        SwEigen3 shape = sw_mat3_eigen(sw_voxel_covariance(voxel));
        gboolean upright_line =
            shape.values[2] > 10 * shape.values[1] && fabs(shape.vectors[2].z) > 0.5;
        sw_cloud_append(&features[upright_line ? SW_EDGES : SW_PLANES], point);
    }
}

gboolean sw_match_by_features(const SwCloud *from, const SwCloud *to, SwPose *from_from_to)
{
    double unit = measure_unit(from);
    SwCloud fixed[SW_FEATURE_KINDS] = {0}, moving[SW_FEATURE_KINDS] = {0};
    split_features(from, unit, fixed);
    split_features(to, unit, moving);
    gboolean is_solved = TRUE;
    for (int size = 3; size > 0 && is_solved; size -= 2) {
        g_auto(SwFeatureMap) map = {0};
        sw_feature_map_add(&map, fixed, &(SwMotion){.middle = SW_POSE_IDENTITY}, size * unit / 4,
                           1);
        is_solved = align(moving, SW_PLANES + 1, (SwPairer){sw_feature_map_find, &map}, size * unit,
                          from_from_to);
    }
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        sw_cloud_clear(&fixed[kind]);
        sw_cloud_clear(&moving[kind]);
    }
    return is_solved && fits(from, to, *from_from_to, unit);
}

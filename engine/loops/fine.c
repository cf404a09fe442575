#include "loops/fine.h"

#include "base/dense.h"
#include "loops/patches.h"
#include "registration/gauss-newton.h"

#define LEAST_PAIRS 30
#define LEAST_POINTS 4
#define DAMPING 1e-5 /* of what holds the pose, on the directions that nothing holds */
#define GUESS_RADIANS SW_DEGREE

/* What averaging does not remove from a pair's distance: a length in cells, and a share of the
 * patch's thickness, since a rough surface is not sampled alike twice. */
#define SURFACE_ERROR 0.002
#define ROUGHNESS_ERROR 0.2

/* Pairs farther apart than this many cells are different surfaces, and count for no residual. */
#define SAME_SURFACE 0.25

/* In cells: the kernel shrinks from SAME_SURFACE until only the pairs' own deviations set it. */
#define FINEST_KERNEL 0.001
#define TOLERANCE 0.0002

/* Neighbouring pairs share the error of the scans that saw them, so there are fewer independent
 * ones than were counted, by this factor; and however many there are, a submap is itself bent by
 * about this many cells. */
#define CORRELATION 10
#define SUBMAP_ERROR 0.002

typedef struct {
    SwVec3 point;          /* in the source's frame */
    SwVec3 anchor, normal; /* in the grid's */
    double deviation;
    double distance, weight; /* at the pose last tried; the weight is from 0 to 1 */
} Pair;

typedef struct {
    Pair *pairs;
    guint count;
    SwVec3 centre; /* the pairs' mean in the grid */
    double extent; /* their root mean square distance from it */
    SwPose grid_from_source;
} Pairing;

static gboolean make_pair(const SwVoxel *target, const SwVoxel *source, double cell, Pair *pair)
{
    double n_target = sw_voxel_count(target), n_source = sw_voxel_count(source);
    if (MIN(n_target, n_source) < LEAST_POINTS)
        return FALSE;

    /* Pooled about each side's own mean, so that the gap between them does not thicken it. */
    double freedom = n_target + n_source - 2;
    SwEigen3 spread =
        sw_mat3_eigen(sw_mat3_add(sw_mat3_scale(sw_voxel_covariance(target), n_target / freedom),
                                  sw_mat3_scale(sw_voxel_covariance(source), n_source / freedom)));
    if (sw_form_of(&spread, cell) != SW_FORM_PLANE)
        return FALSE;

    /* The error of the two means, and of the normal over the way from one to the other. */
    SwVec3 point = sw_voxel_mean(source, cell), anchor = sw_voxel_mean(target, cell);
    SwVec3 gap = sw_vec3_sub(point, anchor);
    double share = 1 / n_target + 1 / n_source + ROUGHNESS_ERROR * ROUGHNESS_ERROR;
    for (int i = 1; i < 3; i++)
        share += pow(sw_vec3_dot(gap, spread.vectors[i]), 2) / spread.values[i];
    double variance = share * fmax(spread.values[0], 0) + pow(SURFACE_ERROR * cell, 2);
    *pair = (Pair){point, anchor, spread.vectors[0], sqrt(variance)};
    return TRUE;
}

/* Its pairs are the caller's to free. */
static Pairing make_pairs(const SwVoxelMap *target, const SwVoxelMap *source,
                          SwPose grid_from_source)
{
    Pairing pairing = {g_new(Pair, source->table.count), .grid_from_source = grid_from_source};
    SwPose source_from_grid = sw_pose_inverse(grid_from_source);
    SwVec3 sum = {0};
    double squares = 0;
    for (guint i = 0; i < source->table.count; i++) {
        const SwVoxel *other = sw_voxel_map_lookup(target, source->voxels[i].key);
        Pair *pair = &pairing.pairs[pairing.count];
        if (!other || !make_pair(other, &source->voxels[i], target->edge, pair))
            continue;
        pair->point = sw_pose_apply(source_from_grid, pair->point);
        sum = sw_vec3_add(sum, pair->anchor);
        squares += sw_vec3_dot(pair->anchor, pair->anchor);
        pairing.count++;
    }
    double share = 1.0 / MAX(pairing.count, 1);
    pairing.centre = sw_vec3_scale(sum, share);
    pairing.extent = sqrt(squares * share - sw_vec3_dot(pairing.centre, pairing.centre));
    return pairing;
}

/* Updates the distances, and returns by how much they exceed their deviations: at least 1. Their
 * geometric mean is as little swayed by outliers as a median, and needs no sorting. */
static double measure(Pair *pairs, guint count, SwPose pose)
{
    const double for_unit_normal = 0.53;
    double sum = 0;
    for (guint i = 0; i < count; i++) {
        Pair *pair = &pairs[i];
        SwVec3 gap = sw_vec3_sub(sw_pose_apply(pose, pair->point), pair->anchor);
        pair->distance = sw_vec3_dot(gap, pair->normal);
        sum += log(fabs(pair->distance) / pair->deviation + 1e-3);
    }
    return fmax(exp(sum / count) / for_unit_normal, 1);
}

/* Distances below `scale` are never outliers. Returns the inliers. */
static double gather(Pairing *pairing, double scale, SwNormalEquations *equations)
{
    double excess = measure(pairing->pairs, pairing->count, pairing->grid_from_source), inliers = 0;
    SwQuat back = sw_quat_inverse(pairing->grid_from_source.rotation);
    sw_normal_equations_reset(equations, 6);
    for (Pair *pair = pairing->pairs; pair < pairing->pairs + pairing->count; pair++) {
        double deviation = excess * pair->deviation;
        pair->weight = sw_robust_weight(pair->distance, fmax(4 * deviation, scale));
        sw_normal_equations_add_plane(equations, pair->point, sw_quat_apply(back, pair->normal),
                                      pair->distance, pair->weight / (deviation * deviation));
        inliers += pair->weight;
    }
    return inliers;
}

static double linearise(gpointer data, double scale, SwNormalEquations *equations)
{
    Pairing *pairing = data;
    double inliers = gather(pairing, scale, equations), damping = 0;
    for (int i = 0; i < 3; i++)
        damping += DAMPING * *sw_normal_equations_entry(equations, i, i);
    sw_normal_equations_damp(equations, damping, damping * pairing->extent * pairing->extent);
    return inliers;
}

static double retract(gpointer data, const double *step)
{
    Pairing *pairing = data;
    pairing->grid_from_source = sw_pose_retract(pairing->grid_from_source, step);
    return sw_step_length(step, pairing->extent);
}

static double residual_of(const Pair *pairs, guint count, double cell)
{
    double sum = 0;
    guint near = 0;
    for (guint i = 0; i < count; i++) {
        if (fabs(pairs[i].distance) < SAME_SURFACE * cell) {
            sum += pairs[i].distance * pairs[i].distance;
            near++;
        }
    }
    return near ? sqrt(sum / near) : SAME_SURFACE * cell;
}

/* Rotations are taken about the centre and scaled by the extent, to compare with translations. */
static double strength_of(const Pairing *pairing)
{
    SwNormalEquations equations;
    sw_normal_equations_reset(&equations, 6);
    for (const Pair *pair = pairing->pairs; pair < pairing->pairs + pairing->count; pair++) {
        SwVec3 arm = sw_vec3_scale(sw_vec3_sub(pair->anchor, pairing->centre), 1 / pairing->extent);
        sw_normal_equations_add_plane(&equations, arm, pair->normal, 0,
                                      pair->weight / pairing->count);
    }
    SwMat6 hessian = sw_normal_equations_corner(&equations);
    double values[6], vectors[36];
    sw_dense_eigen(6, (double *)hessian.m, values, vectors);
    return fmax(values[0], 0);
}

static gboolean information_of(SwMat6 hessian, double cell, double extent,
                               SwInformation *information)
{
    /* A free direction is known to within the submap, so that the inverse exists. */
    SwInformation least = sw_information_from_deviations(extent, 1);
    sw_mat6_add(&hessian, &least, 1);
    SwMat6 independent, covariance = {0};
    if (!sw_mat6_invert(hessian, &independent))
        return FALSE;
    for (int i = 0; i < 6; i++)
        covariance.m[i][i] = pow(SUBMAP_ERROR * cell / (i < 3 ? 1 : extent), 2);
    sw_mat6_add(&covariance, &independent, CORRELATION);
    return sw_mat6_invert(covariance, information);
}

/* The information is that of the pairs alone, without the solver's damping. */
static gboolean assess(Pairing *pairing, double cell, double kernel, SwLoopQuality *quality)
{
    SwNormalEquations equations;
    gather(pairing, kernel * cell, &equations);
    quality->residual = residual_of(pairing->pairs, pairing->count, cell);
    quality->strength = strength_of(pairing);
    return information_of(sw_normal_equations_corner(&equations), cell, pairing->extent,
                          &quality->information);
}

gboolean sw_align_finely(const SwVoxelMap *target, const SwVoxelMap *source,
                         SwPose *grid_from_source, SwLoopQuality *quality)
{
    double cell = target->edge;
    Pairing pairing = make_pairs(target, source, *grid_from_source);
    SwSchedule schedule = {.widest = SAME_SURFACE * cell,
                           .finest = FINEST_KERNEL * cell,
                           .lag = 2,
                           .tolerance = TOLERANCE * cell,
                           .iterations = 12};
    gboolean aligned =
        pairing.count >= LEAST_PAIRS &&
        sw_gauss_newton((SwLeastSquares){linearise, retract, &pairing}, schedule).status !=
            SW_SOLVE_FAILED &&
        assess(&pairing, cell, FINEST_KERNEL, quality);
    g_free(pairing.pairs);

    SwPose change = sw_pose_between(*grid_from_source, pairing.grid_from_source);
    quality->moved =
        sw_vec3_norm(change.translation) + pairing.extent * sw_quat_angle(change.rotation);
    *grid_from_source = pairing.grid_from_source;
    return aligned;
}

SwLoopQuality sw_measure_quality(const SwVoxelMap *target, const SwVoxelMap *source,
                                 SwPose grid_from_source)
{
    Pairing pairing = make_pairs(target, source, grid_from_source);
    double metres = SAME_SURFACE * target->edge;
    SwLoopQuality quality = {0};
    if (pairing.count < LEAST_PAIRS || !assess(&pairing, target->edge, SAME_SURFACE, &quality))
        quality = (SwLoopQuality){sw_information_from_deviations(metres, GUESS_RADIANS), metres};
    g_free(pairing.pairs);
    return quality;
}

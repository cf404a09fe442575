#include "loops/fine.h"

#include "base/dense.h"
#include "loops/normal-equations.h"

#define LEAST_PAIRS 30
#define LEAST_POINTS 4
#define STEPS 8
#define GUESS_RADIANS SW_DEGREE

/* What averaging does not remove from a pair's distance: a length in cells, and a share of the
 * patch's thickness, since a rough surface is not sampled alike twice. */
#define SURFACE_ERROR 0.002
#define ROUGHNESS_ERROR 0.2

/* Pairs farther apart than this many cells are different surfaces, and count for no residual. */
#define SAME_SURFACE 0.25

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

static gboolean make_pair(const SwPatch *target, const SwPatch *source, double cell, Pair *pair)
{
    /* Pooled about each side's own mean, so that the gap between them does not thicken it. */
    double count = target->count + source->count;
    SwEigen3 spread =
        sw_mat3_eigen(sw_mat3_add(sw_mat3_scale(target->covariance, target->count / (count - 2)),
                                  sw_mat3_scale(source->covariance, source->count / (count - 2))));
    if (sw_form_of(&spread, cell) != SW_FORM_PLANE)
        return FALSE;

    /* The error of the two means, and of the normal over the way from one to the other. */
    SwVec3 gap = sw_vec3_sub(source->mean, target->mean);
    double share = 1.0 / target->count + 1.0 / source->count + ROUGHNESS_ERROR * ROUGHNESS_ERROR;
    for (int i = 1; i < 3; i++)
        share += pow(sw_vec3_dot(gap, spread.vectors[i]), 2) / spread.values[i];
    double variance = share * fmax(spread.values[0], 0) + pow(SURFACE_ERROR * cell, 2);
    *pair = (Pair){source->mean, target->mean, spread.vectors[0], sqrt(variance)};
    return TRUE;
}

static guint make_pairs(const SwPatches *target, const SwPatches *source, SwPose source_from_grid,
                        Pair *pairs)
{
    guint count = 0;
    for (guint i = 0; i < source->count; i++) {
        const SwPatch *patch = &source->patches[i];
        const SwPatch *other = patch->count >= LEAST_POINTS ? sw_patches_find(target, patch) : NULL;
        if (other && other->count >= LEAST_POINTS &&
            make_pair(other, patch, target->cell, &pairs[count]))
            pairs[count++].point = sw_pose_apply(source_from_grid, patch->mean);
    }
    return count;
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

/* Distances below `lenience` are never outliers. */
static SwPoseEquations gather(Pair *pairs, guint count, SwPose pose, double lenience)
{
    double excess = measure(pairs, count, pose);
    SwQuat back = sw_quat_inverse(pose.rotation);
    SwPoseEquations equations = {0};
    for (guint i = 0; i < count; i++) {
        Pair *pair = &pairs[i];
        double deviation = excess * pair->deviation;
        pair->weight = sw_outlier_weight(pair->distance, fmax(4 * deviation, lenience));
        sw_pose_equations_add(&equations, pair->point, sw_quat_apply(back, pair->normal),
                              pair->distance, pair->weight / (deviation * deviation));
    }
    return equations;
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

/* The pairs' centre in the grid, and their root mean square distance from it. */
static double extent_of(const Pair *pairs, guint count, SwVec3 *centre)
{
    SwVec3 sum = {0};
    double squares = 0;
    for (guint i = 0; i < count; i++) {
        sum = sw_vec3_add(sum, pairs[i].anchor);
        squares += sw_vec3_dot(pairs[i].anchor, pairs[i].anchor);
    }
    *centre = sw_vec3_scale(sum, 1.0 / count);
    return sqrt(squares / count - sw_vec3_dot(*centre, *centre));
}

/* Rotations are taken about the centre and scaled by the extent, to compare with translations. */
static double strength_of(const Pair *pairs, guint count, SwVec3 centre, double extent)
{
    SwPoseEquations equations = {0};
    for (guint i = 0; i < count; i++) {
        SwVec3 arm = sw_vec3_scale(sw_vec3_sub(pairs[i].anchor, centre), 1 / extent);
        sw_pose_equations_add(&equations, arm, pairs[i].normal, 0, pairs[i].weight / count);
    }
    double values[6], vectors[36];
    sw_dense_eigen(6, (double *)equations.hessian.m, values, vectors);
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

/* With no steps, it only measures. */
static gboolean align(const SwPatches *target, const SwPatches *source, int steps,
                      SwPose *grid_from_source, SwLoopQuality *quality)
{
    if (source->count < LEAST_PAIRS)
        return FALSE;
    g_autofree Pair *pairs = g_new(Pair, source->count);
    guint count = make_pairs(target, source, sw_pose_inverse(*grid_from_source), pairs);
    if (count < LEAST_PAIRS)
        return FALSE;

    SwVec3 centre;
    double extent = extent_of(pairs, count, &centre), lenience = SAME_SURFACE * target->cell;
    SwPose start = *grid_from_source;
    SwPoseEquations equations = gather(pairs, count, start, lenience);
    for (int i = 0; i < steps; i++) {
        sw_pose_equations_step(&equations, extent, grid_from_source);
        lenience /= 2;
        equations = gather(pairs, count, *grid_from_source, lenience);
    }

    SwPose change = sw_pose_between(start, *grid_from_source);
    quality->moved = sw_vec3_norm(change.translation) + extent * sw_quat_angle(change.rotation);
    quality->residual = residual_of(pairs, count, target->cell);
    quality->strength = strength_of(pairs, count, centre, extent);
    return information_of(equations.hessian, target->cell, extent, &quality->information);
}

gboolean sw_align_finely(const SwPatches *target, const SwPatches *source, SwPose *grid_from_source,
                         SwLoopQuality *quality)
{
    return align(target, source, STEPS, grid_from_source, quality);
}

SwLoopQuality sw_measure_quality(const SwPatches *target, const SwPatches *source,
                                 SwPose grid_from_source)
{
    SwLoopQuality quality;
    if (align(target, source, 0, &grid_from_source, &quality))
        return quality;
    double metres = SAME_SURFACE * target->cell;
    return (SwLoopQuality){sw_information_from_deviations(metres, GUESS_RADIANS), metres};
}

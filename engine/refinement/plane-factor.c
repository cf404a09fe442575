#include "refinement/plane-factor.h"

#include "registration/normal-equations.h"

/* No plane counts as thinner than this, in metres: a few points may be flat by chance. */
#define LEAST_THICKNESS 0.005
#define KERNEL_SCALE 5 /* thicknesses */

/* One body's points on one patch share the errors of their beams and scans, so that any number of
 * them is worth no more than this many. */
#define MOST_SUPPORT 8

/* A point's terms. The first three are the slopes of its residual by the plane's unknowns. */
enum {
    ONE,
    ALONG,
    ACROSS,
    RESIDUAL,
    LIFT, /* the slope by the elevation */
    TERMS
};

/* One body's view of a plane. */
typedef struct {
    guint body;
    double sums[TERMS][TERMS]; /* of the weighted products of the terms */

    /* A point's slopes by the body's step are linear in its place on the plane: this, times its
     * first three terms. */
    double slopes[6][3];
    double coupling[3][6]; /* the block of H between the plane and the body */
} View;

SwPlaneFit sw_plane_fit(const SwPlacedSample *points, guint count)
{
    SwVec3 origin = sw_vec3_from_floats(points->sample.position), sum = {0};
    double total = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
    for (const SwPlacedSample *point = points; point < points + count; point++) {
        SwVec3 d = sw_vec3_sub(sw_vec3_from_floats(point->sample.position), origin);
        SwVec3 weighted = sw_vec3_scale(d, point->weight);
        total += point->weight;
        sum = sw_vec3_add(sum, weighted);
        xx += weighted.x * d.x;
        xy += weighted.x * d.y;
        xz += weighted.x * d.z;
        yy += weighted.y * d.y;
        yz += weighted.y * d.z;
        zz += weighted.z * d.z;
    }
    SwVec3 mean = sw_vec3_scale(sum, 1 / total);
    SwMat3 squares = sw_mat3_scale((SwMat3){{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}}, 1 / total);
    SwMat3 covariance = sw_mat3_add(squares, sw_mat3_outer(mean, sw_vec3_scale(mean, -1)));
    return (SwPlaneFit){sw_vec3_add(origin, mean), sw_mat3_eigen(covariance)};
}

static double variance_of(const SwPlaneFit *plane)
{
    return fmax(plane->spread.values[0], 0) + LEAST_THICKNESS * LEAST_THICKNESS;
}

void sw_plane_reweigh(const SwPlaneFit *plane, SwPlacedSample *points, guint count)
{
    double scale = KERNEL_SCALE * sqrt(variance_of(plane));
    for (SwPlacedSample *point = points; point < points + count; point++) {
        SwVec3 offset = sw_vec3_sub(sw_vec3_from_floats(point->sample.position), plane->centre);
        point->weight =
            (float)sw_robust_weight(sw_vec3_dot(plane->spread.vectors[0], offset), scale);
    }
}

double sw_plane_trust(const SwPlaneFit *plane, double support)
{
    return 1 / (variance_of(plane) * (1 + support / MOST_SUPPORT));
}

/* Sums the points of the first one's body, and returns where they end. */
static const SwPlacedSample *sum_view(View *view, const SwPlaneFit *plane,
                                      const SwPlacedSample *point, const SwPlacedSample *end)
{
    const SwVec3 *axes = plane->spread.vectors;
    double sums[TERMS][TERMS] = {0};
    for (view->body = point->body; point < end && point->body == view->body; point++) {
        SwVec3 offset = sw_vec3_sub(sw_vec3_from_floats(point->sample.position), plane->centre);
        const double terms[TERMS] = {1, sw_vec3_dot(axes[2], offset), sw_vec3_dot(axes[1], offset),
                                     sw_vec3_dot(axes[0], offset),
                                     sw_vec3_dot(axes[0], sw_vec3_from_floats(point->sample.lift))};
#pragma GCC unroll 5
        for (int i = 0; i < TERMS; i++) {
#pragma GCC unroll 5
            for (int k = i; k < TERMS; k++)
                sums[i][k] += point->weight * terms[i] * terms[k];
        }
    }
    double trust = sw_plane_trust(plane, sums[ONE][ONE]);
    for (int i = 0; i < TERMS; i++)
        for (int k = i; k < TERMS; k++)
            view->sums[i][k] = view->sums[k][i] = trust * sums[i][k];
    return point;
}

/* In the body's frame, the slopes at a point p are n and p x n. */
static void derive_view(View *view, const SwPlaneFit *plane, SwPose pose)
{
    SwMat3 turn = sw_quat_to_mat3(sw_quat_inverse(pose.rotation));
    SwVec3 normal = sw_mat3_apply(turn, plane->spread.vectors[0]);
    const SwVec3 arms[] = {sw_vec3_sub(plane->centre, pose.translation), plane->spread.vectors[2],
                           plane->spread.vectors[1]};
    for (int k = 0; k < 3; k++) {
        SwVec3 push = k == ONE ? normal : (SwVec3){0};
        SwVec3 twist = sw_vec3_cross(sw_mat3_apply(turn, arms[k]), normal);
        const double column[] = {push.x, push.y, push.z, twist.x, twist.y, twist.z};
        for (int i = 0; i < 6; i++)
            view->slopes[i][k] = column[i];
    }
    for (int k = 0; k < 3; k++) {
        const double *sums = view->sums[k];
        for (int i = 0; i < 6; i++)
            view->coupling[k][i] = view->slopes[i][0] * sums[0] + view->slopes[i][1] * sums[1] +
                                   view->slopes[i][2] * sums[2];
    }
}

static inline SwVec3 plane_part(const double terms[3])
{
    return sw_vec3(terms[ONE], terms[ALONG], terms[ACROSS]);
}

/* Adds to one row of a block. Most of the time goes here where many bodies see each plane. */
static inline void add_row(double *restrict row, SwVec3 factors, const View *restrict view)
{
    for (int k = 0; k < 6; k++)
        row[k] += factors.x * view->coupling[0][k] + factors.y * view->coupling[1][k] +
                  factors.z * view->coupling[2][k];
}

/* `total` holds the sums of all views, and `inverse` the inverse of its part for the plane. */
static void add_view(SwReducedSystem *system, const View *view, const View *end, const View *total,
                     SwMat3 inverse)
{
    SwBodyTerms *terms = &system->bodies[view->body];
    SwVec3 follows[6]; /* how the plane follows each unknown of the body, negated */
    for (int i = 0; i < 6; i++) {
        SwVec3 slopes = plane_part(view->slopes[i]);
        follows[i] = sw_mat3_apply(
            inverse, sw_vec3(-view->coupling[0][i], -view->coupling[1][i], -view->coupling[2][i]));
        terms->gradient[i] += sw_vec3_dot(slopes, plane_part(view->sums[RESIDUAL])) +
                              sw_vec3_dot(follows[i], plane_part(total->sums[RESIDUAL]));
        terms->with_elevation[i] += sw_vec3_dot(slopes, plane_part(view->sums[LIFT])) +
                                    sw_vec3_dot(follows[i], plane_part(total->sums[LIFT]));
        add_row(sw_reduced_system_block(system, view->body, view->body)->m[i], slopes, view);
    }
    for (const View *other = view; other < end; other++) {
        SwMat6 *block = sw_reduced_system_block(system, view->body, other->body);
        for (int i = 0; i < 6; i++)
            add_row(block->m[i], follows[i], other);
    }
}

void sw_plane_factor_add(SwReducedSystem *system, const SwPose *poses, const SwPlaneFit *plane,
                         const SwPlacedSample *points, guint count)
{
    g_assert(system->n_bodies <= SW_PLANE_MAX_BODIES);
    View views[SW_PLANE_MAX_BODIES], *end = views, total = {0};
    for (const SwPlacedSample *point = points; point < points + count; end++) {
        point = sum_view(end, plane, point, points + count);
        derive_view(end, plane, poses[end->body]);
        for (int i = 0; i < TERMS; i++)
            for (int k = 0; k < TERMS; k++)
                total.sums[i][k] += end->sums[i][k];
    }
    SwMat3 inverse;
    for (int i = 0; i < 3; i++)
        memcpy(inverse.m[i], total.sums[i], sizeof inverse.m[i]);
    if (!sw_mat3_invert(inverse, &inverse))
        return;

    for (const View *view = views; view < end; view++)
        add_view(system, view, end, &total, inverse);
    SwVec3 follows = sw_mat3_apply(inverse, plane_part(total.sums[LIFT]));
    system->elevation_gradient +=
        total.sums[LIFT][RESIDUAL] - sw_vec3_dot(follows, plane_part(total.sums[RESIDUAL]));
    system->elevation_hessian +=
        total.sums[LIFT][LIFT] - sw_vec3_dot(follows, plane_part(total.sums[LIFT]));
}

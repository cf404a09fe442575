#include "base/projection.h"

#include "base/dense.h"

#include <string.h>

#define TERMS SW_PROJECTION_TERMS
#define FARTHEST                                                                                   \
    2 /* reaches; beyond, the cubic would run wild, and only the linear part goes on               \
       */
#define INVERSION_STEPS 6

/* The first two are linear. Nothing that counts is quadratic in the height. */
static void get_monomials(const SwProjection *projection, SwVec3 in_world, double monomials[TERMS])
{
    SwVec3 at = sw_vec3_scale(sw_vec3_sub(in_world, projection->origin), 1 / projection->reach);
    double x = CLAMP(at.x, -FARTHEST, FARTHEST), y = CLAMP(at.y, -FARTHEST, FARTHEST);
    double z = CLAMP(at.z, -FARTHEST, FARTHEST), xx = x * x, xy = x * y, yy = y * y;
    const double all[TERMS] = {at.x,   at.y, xx,    xy,    yy,     x * xx, y * xx, x * yy,
                               y * yy, z,    z * x, z * y, z * xx, z * xy, z * yy};
    memcpy(monomials, all, sizeof all);
}

/* The grid's position in metres. */
static SwVec3 bend(const SwProjection *projection, SwVec3 in_world)
{
    if (!sw_projection_is_curved(projection))
        return in_world;
    double monomials[TERMS];
    SwVec3 sum = {0};
    get_monomials(projection, in_world, monomials);
    for (int i = 0; i < TERMS; i++)
        sum = sw_vec3_add(sum, sw_vec3_scale(projection->terms[i], monomials[i]));
    return sw_vec3_add(in_world, sum);
}

static SwVec3 to_metres(const SwProjection *projection, SwVec3 on_grid)
{
    SwVec3 units = sw_projection_get_units(projection);
    return sw_vec3(on_grid.x * units.x, on_grid.y * units.y, on_grid.z * units.z);
}

SwVec3 sw_projection_to_grid(const SwProjection *projection, SwVec3 in_world)
{
    SwVec3 units = sw_projection_get_units(projection), metres = bend(projection, in_world);
    return sw_vec3(metres.x / units.x, metres.y / units.y, metres.z / units.z);
}

/* Where a step of one metre leads on the grid. */
static SwVec3 slope_along(const SwProjection *projection, SwVec3 in_world, SwVec3 axis)
{
    SwVec3 half = sw_vec3_scale(axis, 0.5);
    return sw_vec3_sub(bend(projection, sw_vec3_add(in_world, half)),
                       bend(projection, sw_vec3_sub(in_world, half)));
}

static SwMat3 from_columns(SwVec3 x, SwVec3 y, SwVec3 z)
{
    return (SwMat3){{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}};
}

static SwMat3 get_linear_part(const SwProjection *projection)
{
    SwMat3 terms = from_columns(projection->terms[0], projection->terms[1], (SwVec3){0});
    return sw_mat3_add(SW_MAT3_IDENTITY, sw_mat3_scale(terms, 1 / projection->reach));
}

SwVec3 sw_projection_to_world(const SwProjection *projection, SwVec3 on_grid)
{
    SwVec3 metres = to_metres(projection, on_grid), in_world = projection->origin;
    SwMat3 inverse;
    if (!sw_projection_is_curved(projection) ||
        !sw_mat3_invert(get_linear_part(projection), &inverse))
        return metres;
    for (int i = 0; i < INVERSION_STEPS; i++)
        in_world = sw_vec3_add(
            in_world, sw_mat3_apply(inverse, sw_vec3_sub(metres, bend(projection, in_world))));
    return in_world;
}

SwPose sw_projection_pose_to_grid(const SwProjection *projection, SwPose world_from_sensor)
{
    SwVec3 place = world_from_sensor.translation;
    SwPose pose = {sw_projection_to_grid(projection, place), world_from_sensor.rotation};
    if (!sw_projection_is_curved(projection))
        return pose;
    SwVec3 y = sw_vec3_normalize(slope_along(projection, place, sw_vec3(0, 1, 0)));
    SwVec3 z =
        sw_vec3_normalize(sw_vec3_cross(slope_along(projection, place, sw_vec3(1, 0, 0)), y));
    pose.rotation =
        sw_quat_multiply(sw_quat_from_mat3(from_columns(sw_vec3_cross(y, z), y, z)), pose.rotation);
    return pose;
}

double sw_projection_get_scale(const SwProjection *projection)
{
    if (!sw_projection_is_curved(projection))
        return 1;
    SwMat3 slopes = get_linear_part(projection);
    return sqrt(fabs(slopes.m[0][0] * slopes.m[1][1] - slopes.m[0][1] * slopes.m[1][0]));
}

gboolean sw_projection_fit(SwProjection *projection, const SwVec3 *in_world, const SwVec3 *on_grid,
                           guint count)
{
    double normal[TERMS][TERMS] = {0}, sums[3][TERMS] = {0};
    for (guint point = 0; point < count; point++) {
        double monomials[TERMS];
        get_monomials(projection, in_world[point], monomials);
        SwVec3 miss = sw_vec3_sub(to_metres(projection, on_grid[point]), in_world[point]);
        for (int i = 0; i < TERMS; i++) {
            for (int k = 0; k < TERMS; k++)
                normal[i][k] += monomials[i] * monomials[k];
            sums[0][i] += monomials[i] * miss.x;
            sums[1][i] += monomials[i] * miss.y;
            sums[2][i] += monomials[i] * miss.z;
        }
    }
    if (!sw_dense_factor(TERMS, (double *)normal))
        return FALSE;
    for (int axis = 0; axis < 3; axis++)
        sw_dense_solve(TERMS, (double *)normal, sums[axis]);
    for (int i = 0; i < TERMS; i++)
        projection->terms[i] = sw_vec3(sums[0][i], sums[1][i], sums[2][i]);
    return TRUE;
}

#include "registration/fit.h"

#define FREE_SHARE 0.04 /* of all that is held, below which a direction can count as free */

/* The sum of normal normal' over the residuals that hold, leaving out slight leans towards `free`.
 */
static SwMat3 sum_normals(const SwMatches *matches, const SwSweep *sweep, double kernel_scale,
                          SwVec3 free)
{
    SwResidualOptions options = {(float)(kernel_scale * kernel_scale), {free.x, free.y, free.z}};
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
    SwInformation rigid = {0};
    int count = sw_matches_sum(matches, sweep, &options, sums);
    for (int k = 0; k < count; k++)
        sw_segment_sums_add_rigid(&sums[k], &rigid);
    SwMat3 normals;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            normals.m[i][j] = rigid.m[i][j] * SW_POINT_VARIANCE;
    return normals;
}

/* Where the plain sum is large, noise in the normals is not what made it, and it will do. */
static double support_along(const SwMatches *matches, const SwSweep *sweep, double kernel_scale,
                            SwMat3 normals, SwVec3 direction)
{
    double held = normals.m[0][0] + normals.m[1][1] + normals.m[2][2];
    if (sw_vec3_dot(direction, sw_mat3_apply(normals, direction)) < 0.2 * held)
        normals = sum_normals(matches, sweep, kernel_scale, direction);
    return sw_vec3_dot(direction, sw_mat3_apply(normals, direction));
}

SwFit sw_fit_judge(const SwMatches *matches, const SwSweep *sweep, double kernel_scale)
{
    SwMat3 normals = sum_normals(matches, sweep, kernel_scale, sw_vec3(0, 0, 0));
    SwEigen3 eigen = sw_mat3_eigen(normals);
    const double *values = eigen.values;
    SwFit fit = {.held = values[0] + values[1] + values[2]};
    fit.score = 2 * sqrt((values[0] + 1) * (values[1] + 1)) / MAX(matches->placed.count, 1);
    fit.across = fit.weakest = eigen.vectors[0];
    fit.across_support = fit.support =
        support_along(matches, sweep, kernel_scale, normals, fit.weakest);

    SwVec3 axis = sw_quat_apply(sweep->knots[0].rotation, sw_vec3(0, 0, 1));
    if (fabs(sw_vec3_dot(fit.weakest, axis)) > 0.8 || values[1] < FREE_SHARE * fit.held) {
        SwMat3 axis_held = sw_mat3_add(normals, sw_mat3_scale(sw_mat3_outer(axis, axis), 1e7));
        fit.across = sw_mat3_eigen(axis_held).vectors[0];
        fit.across_support = support_along(matches, sweep, kernel_scale, normals, fit.across);
    }
    return fit;
}

gboolean sw_fit_leaves_free(const SwFit *fit, double points)
{
    return fit->support < MIN(points, FREE_SHARE * fit->held);
}

double sw_fit_count_places(const SwMatches *matches, const SwSweep *sweep, SwVec3 direction,
                           double edge)
{
    g_auto(SwVoxelTable) places = {0};
    g_autoptr(GArray) supports = g_array_new(FALSE, TRUE, sizeof(double));
    SwSweep local = sw_sweep_from_origin(sweep, matches->origin);
    double count = 0;
    for (const SwResiduals *residuals = matches->residuals;
         residuals < matches->residuals + G_N_ELEMENTS(matches->residuals); residuals++) {
        for (guint i = 0; i < residuals->count; i++) {
            SwPlaneResidual residual = sw_residuals_get(residuals, i);
            double lean = sw_vec3_dot(residual.normal, direction);
            if (fabs(lean) < SW_NOISY_LEAN)
                continue;
            SwVec3 point = sw_pose_apply(sw_sweep_pose_at(&local, residual.time), residual.point);
            double weight = sw_plane_residual_weigh(&residual, sw_vec3_dot(residual.normal, point) -
                                                                   residual.offset);

            guint32 place = sw_voxel_table_insert(&places, sw_voxel_key_at(point, 1 / edge));
            double *support =
                &g_array_index(g_array_set_size(supports, places.count), double, place);
            double more = MIN(1 - *support, lean * lean * weight * SW_POINT_VARIANCE);
            *support += more;
            count += more;
        }
    }
    return count;
}

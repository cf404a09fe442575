#include "odometry/published/distributions.h"

#define FEWEST_POINTS 3 /* that can show a plane */

/* In edges of a voxel. */
#define LEAST_WIDTH 0.1
#define REACH 1.5

void sw_distributions_clear(SwDistributions *distributions)
{
    sw_indexed_cloud_clear(&distributions->means);
    g_clear_pointer(&distributions->residuals, g_free);
}

/* About the middle eigenvalue, from the matrix's invariants and so without PCA. */
static double width_squared(SwMat3 covariance)
{
    double(*c)[3] = covariance.m;
    double minors = c[0][0] * c[1][1] + c[0][0] * c[2][2] + c[1][1] * c[2][2] - c[0][1] * c[0][1] -
                    c[0][2] * c[0][2] - c[1][2] * c[1][2];
    return minors / (c[0][0] + c[1][1] + c[2][2] + 1e-12);
}

/* The trace of one beam, whether a ring or a petal, would tie each scan to the last one's pattern.
 */
static gboolean shows_a_shape(const SwVoxel *voxel, double edge)
{
    return sw_voxel_count(voxel) >= FEWEST_POINTS && voxel->beam == SW_SEVERAL_RINGS &&
           width_squared(sw_voxel_covariance(voxel)) >= pow(LEAST_WIDTH * edge, 2);
}

void sw_distributions_fill(SwDistributions *distributions, const SwOccupancyMap *map,
                           SwShapeFunc shape)
{
    SwCloud *means = &distributions->means.points;
    means->count = 0;
    distributions->residuals = g_renew(SwResidual, distributions->residuals, map->grid.table.count);
    distributions->reach = REACH * map->grid.edge;
    for (guint i = 0; i < map->grid.table.count; i++) {
        const SwVoxel *voxel = &map->grid.voxels[i];
        if (!shows_a_shape(voxel, map->grid.edge))
            continue;
        SwVec3 mean = sw_voxel_mean(voxel, map->grid.edge);
        SwResidual *residual = &distributions->residuals[means->count];
        *residual = shape(mean, sw_voxel_covariance(voxel));
        residual->weight *= sw_voxel_occupancy(voxel);
        sw_cloud_append(means, (SwPoint){(float)mean.x, (float)mean.y, (float)mean.z});
    }
    sw_indexed_cloud_build(&distributions->means);
}

SwResidual sw_distributions_find(gconstpointer distributions, const SwMatch *match, SwVec3 placed)
{
    const SwDistributions *all = distributions;
    SwNeighbour nearest;
    return sw_indexed_cloud_nearest(&all->means, placed, all->reach, 1, &nearest) > 0
               ? all->residuals[nearest.index]
               : SW_NO_RESIDUAL;
}

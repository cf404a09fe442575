#include "odometry/published/distributions.h"

#define FEWEST_POINTS 6

/* In edges of a voxel. Narrower points are the trace of one beam, and would hold the sensor still.
 */
#define LEAST_WIDTH 0.15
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

void sw_distributions_fill(SwDistributions *distributions, const SwVoxelMap *map, SwShapeFunc shape)
{
    SwCloud *means = &distributions->means.points;
    means->count = 0;
    distributions->residuals = g_renew(SwResidual, distributions->residuals, map->table.count);
    distributions->reach = REACH * map->edge;
    for (guint i = 0; i < map->table.count; i++) {
        const SwCell *cell = &map->cells[i];
        if (cell->moments.count < FEWEST_POINTS || cell->ring != SW_SEVERAL_RINGS)
            continue;
        SwMat3 covariance = sw_moments_covariance(&cell->moments);
        if (width_squared(covariance) < pow(LEAST_WIDTH * map->edge, 2))
            continue;
        SwVec3 mean = sw_moments_mean(&cell->moments);
        SwResidual *residual = &distributions->residuals[means->count];
        *residual = shape(mean, covariance);
        residual->weight *= sw_cell_occupancy(cell);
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

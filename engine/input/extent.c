#include "input/extent.h"

#include "base/random.h"
#include "base/sort.h"

static double find_quantile(double values[SW_EXTENT_SAMPLES], double share)
{
    sw_sort_doubles(values, SW_EXTENT_SAMPLES);
    return values[(int)(share * SW_EXTENT_SAMPLES)];
}

SwExtent sw_cloud_measure_extent(const SwCloud *cloud)
{
    const float *const axes[] = {cloud->x, cloud->y, cloud->z};
    double values[SW_EXTENT_SAMPLES], medians[3];
    for (int axis = 0; axis < 3; axis++) {
        for (guint i = 0; i < SW_EXTENT_SAMPLES; i++)
            values[i] = axes[axis][sw_scatter(i, cloud->count)];
        medians[axis] = find_quantile(values, 0.5);
    }
    SwVec3 centre = {medians[0], medians[1], medians[2]};
    for (guint i = 0; i < SW_EXTENT_SAMPLES; i++)
        values[i] = sw_vec3_distance(sw_cloud_position(cloud, sw_scatter(i, cloud->count)), centre);
    return (SwExtent){centre, find_quantile(values, 0.8)};
}

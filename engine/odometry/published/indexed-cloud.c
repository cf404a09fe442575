#include "odometry/published/indexed-cloud.h"

void sw_indexed_cloud_build(SwIndexedCloud *cloud)
{
    sw_kdtree_free(cloud->tree);
    cloud->tree = sw_kdtree_new(&cloud->points);
}

void sw_indexed_cloud_clear(SwIndexedCloud *cloud)
{
    sw_cloud_clear(&cloud->points);
    sw_kdtree_free(cloud->tree);
    *cloud = (SwIndexedCloud){0};
}

guint sw_indexed_cloud_nearest(const SwIndexedCloud *cloud, SwVec3 query, double radius,
                               guint wanted, SwNeighbour *neighbours)
{
    return cloud->tree ? sw_kdtree_nearest(cloud->tree, query, radius, wanted, neighbours) : 0;
}

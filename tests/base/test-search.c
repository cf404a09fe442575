#include "base/kdtree.h"
#include "base/thinner.h"
#include "support/support.h"

static SwCloud *random_cloud(SwRandom *random, guint count)
{
    SwCloud *cloud = sw_cloud_new();
    for (guint i = 0; i < count; i++) {
        SwVec3 at = sw_test_random_vec3(random, 2);
        sw_cloud_append(cloud, (SwPoint){(float)at.x, (float)at.y, (float)floor(at.z)});
    }
    return cloud;
}

static void test_kdtree_matches_brute_force(void)
{
    SwRandom random = {3};
    for (guint count = 0; count < 3000; count = 3 * count + 1) {
        g_autoptr(SwCloud) cloud = random_cloud(&random, count);
        g_autoptr(SwKdTree) tree = sw_kdtree_new(cloud);
        for (int trial = 0; trial < 50; trial++) {
            SwVec3 query = sw_test_random_vec3(&random, 2.5);
            SwNeighbour found[5];
            guint n = sw_kdtree_nearest(tree, query, 1, 5, found), within = 0;
            double reach = n == 5 ? sqrtf(found[4].squared_distance) + 1e-6 : 1;
            for (guint i = 0; i < count; i++)
                within += sw_vec3_distance(sw_cloud_position(cloud, i), query) < reach;
            g_assert_cmpuint(within, ==, n);
        }
    }
}

static void test_thinning_keeps_one_point_per_voxel(void)
{
    SwRandom random = {4};
    g_autoptr(SwCloud) cloud = random_cloud(&random, 50000);
    g_auto(SwVoxelTable) seen = {0};
    for (int pass = 0; pass < 2; pass++) {
        g_auto(SwCloud) thinned = {0};
        sw_voxel_table_reset(&seen);
        sw_cloud_thin(&thinned, cloud, 0.25, &seen);
        g_assert_cmpuint(thinned.count, ==, 1024);
        g_assert_cmpuint(sw_voxel_table_find(&seen, sw_voxel_key(8, 0, 0)), ==, SW_VOXEL_NONE);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/search/kdtree", test_kdtree_matches_brute_force);
    g_test_add_func("/search/thinning", test_thinning_keeps_one_point_per_voxel);
    return g_test_run();
}

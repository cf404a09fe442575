#include "base/moments.h"
#include "registration/voxel-map.h"
#include "support/support.h"

/* Adds a scan of 100 points within 10 cm of `centre`. */
static SwMoments add_cluster(SwVoxelMap *map, SwVec3 centre)
{
    SwRandom random = {map->scans};
    SwMoments moments = {0};
    g_auto(SwCloud) cloud = {0};
    for (guint i = 0; i < 100; i++) {
        SwVec3 point = sw_test_random_vec3(&random, 0.05);
        sw_cloud_append(&cloud, (SwPoint){(float)point.x, (float)(point.x + point.y)});
        sw_moments_add(&moments, sw_vec3_add(centre, sw_cloud_position(&cloud, i)));
    }
    sw_voxel_map_add(map, &cloud, (SwPose){centre, SW_QUAT_IDENTITY}, NULL);
    return moments;
}

static void assert_holds(const SwVoxelMap *map, const SwMoments *moments)
{
    SwVec3 mean = sw_moments_mean(moments);
    const SwVoxel *voxel = sw_voxel_map_find(map, mean);
    g_assert_nonnull(voxel);
    g_assert_cmpuint(sw_voxel_count(voxel), ==, moments->count);
    g_assert_cmpfloat(sw_vec3_distance(sw_voxel_mean(voxel, map->edge), mean), <, 1e-5);
    SwMat3 found = sw_voxel_covariance(voxel), expected = sw_moments_covariance(moments);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            g_assert_cmpfloat_with_epsilon(found.m[i][j], expected.m[i][j], 1e-5);
}

static void test_statistics(void)
{
    g_auto(SwVoxelMap) map = {.edge = 0.5};
    SwMoments far = add_cluster(&map, sw_vec3(-40000.25, 3000.25, -0.75));
    assert_holds(&map, &far);
    map.voxels->log_odds = 2;
    sw_voxel_map_regrid(&map, 3);
    assert_holds(&map, &far);
    g_assert_cmpfloat(map.voxels->log_odds, ==, 2);

    const SwSurfel *surfel;
    sw_voxel_map_find_surfels(&map, &map.voxels->key, 1, &surfel);
    g_assert_cmpfloat(fabsf(surfel->axes[0][2]), >, 0.999);
}

static void test_forgetting(void)
{
    g_auto(SwVoxelMap) map = {.edge = 1};
    SwMoments clusters[4];
    for (int i = 0; i < 4; i++)
        clusters[i] = add_cluster(&map, sw_vec3(i + 0.5, 0.5, 0.5));
    sw_voxel_map_forget(&map, 2);
    g_assert_cmpuint(map.table.count, ==, 2);
    g_assert_null(sw_voxel_map_find(&map, sw_moments_mean(&clusters[1])));
    assert_holds(&map, &clusters[2]);
    assert_holds(&map, &clusters[3]);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/voxel-map/statistics", test_statistics);
    g_test_add_func("/voxel-map/forgetting", test_forgetting);
    return g_test_run();
}

/* A solve that fails must refuse the loop, and never pass for one that had nothing to correct. */
#include "loops/coarse.h"
#include "loops/fine.h"
#include "loops/registration.h"
#include "support/support.h"

#define CELL 0.2

static const SwKeyframe SCALE = {.scene_size = 25 * CELL, .voxel = CELL / 4};

/* Three walls of 3 m that meet in a corner, askew to any grid. */
static void draw_corner(SwCloud *cloud, guint64 seed)
{
    SwRandom random = {seed};
    SwQuat turn = sw_quat_from_euler(0.2, -0.7, 1);
    for (int i = 0; i < 15000; i++) {
        double at[3] = {0};
        at[i % 3] = sw_random_uniform(&random, 0, 3);
        at[(i + 1) % 3] = sw_random_uniform(&random, 0, 3);
        SwVec3 point = sw_quat_apply(turn, sw_vec3(at[0], at[1], at[2]));
        sw_cloud_append(cloud, (SwPoint){point.x, point.y, point.z});
    }
}

static void test_loop(void)
{
    g_auto(SwCloud) from = {0}, to = {0};
    draw_corner(&from, 1);
    draw_corner(&to, 2);
    SwEdge loop = {.from_from_to = {{0.5, -0.3, 0.2}, sw_quat_from_euler(0.05, 0, 0.1)}};
    g_assert_true(sw_register_loop(&from, &to, &SCALE, SW_REGISTER_COARSELY, &loop));
    sw_assert_pose_near(loop.from_from_to, SW_POSE_IDENTITY, 0.001, 0.001);

    loop.from_from_to.translation.x = 100;
    g_assert_false(sw_register_loop(&from, &to, &SCALE, SW_REGISTER_COARSELY, &loop));
}

static void test_failed_solve(void)
{
    g_auto(SwCloud) cloud = {0};
    g_auto(SwVoxelMap) map = {0};
    draw_corner(&cloud, 1);
    sw_voxel_map_reset(&map, CELL);
    sw_voxel_map_add(&map, &cloud, SW_POSE_IDENTITY, NULL);

    SwPose pose = SW_POSE_IDENTITY;
    SwLoopQuality quality;
    g_assert_true(sw_align_coarsely(&map, &map, 1, &pose));
    g_assert_true(sw_align_finely(&map, &map, &pose, &quality));

    /* No patch has a partner. */
    pose.translation.x = 100;
    g_assert_false(sw_align_coarsely(&map, &map, 1, &pose));

    /* Every cell has one, but the equations overflow. */
    pose.translation.x = 1e200;
    g_assert_false(sw_align_finely(&map, &map, &pose, &quality));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/registration/loop", test_loop);
    g_test_add_func("/registration/failed-solve", test_failed_solve);
    return g_test_run();
}

/* The covariance of a keyframe's step, against the scatter of many noisy drives. */
#include "odometry/keyframer.h"
#include "registration/gauss-newton.h"
#include "support/support.h"

#define SCANS 10
#define DRIVES 4000

static const double deviations[6] = {0.02, 0.005, 0.005, 0.001, 0.002, 0.004};
static const double stride[6] = {1, 0, 0, 0, 0, 0.05};

static SwMat6 claimed_covariance(void)
{
    SwSettings settings = sw_settings_default();
    SwKeyframer *keyframer = sw_keyframer_new(&settings);
    g_autofree SwTrackedScan *tracked = g_new0(SwTrackedScan, 1);
    tracked->scan = (SwPreparedScan){.scene_size = 100, .voxel = 1, .detail_voxel = 1};
    tracked->sweep = (SwSweep){.n_knots = 1, .knots = {{{5, 6, 7}, sw_quat_from_euler(1, 0, 2)}}};
    for (int i = 0; i < 6; i++)
        tracked->covariance.m[i][i] = pow(deviations[i], 2);
    for (int i = 0; i <= SCANS; i++) {
        if (i == SCANS)
            sw_keyframer_flush(keyframer);
        sw_keyframer_add(keyframer, tracked);
        tracked->sweep.knots[0] = sw_pose_retract(tracked->sweep.knots[0], stride);
    }
    sw_keyframer_flush(keyframer);
    sw_keyframe_free(sw_keyframer_pop(keyframer));
    g_autoptr(SwKeyframe) second = sw_keyframer_pop(keyframer);
    sw_keyframer_free(keyframer);
    SwMat6 covariance;
    g_assert_true(sw_mat6_invert(second->information, &covariance));
    return covariance;
}

static SwPose drive(SwRandom *random)
{
    SwPose pose = SW_POSE_IDENTITY;
    for (int scan = 0; scan < SCANS; scan++) {
        double noise[6] = {0};
        for (int i = 0; random && i < 6; i++)
            noise[i] = sw_random_normal(random, deviations[i]);
        pose = sw_pose_retract(sw_pose_retract(pose, stride), noise);
    }
    return pose;
}

static void test_covariance(void)
{
    SwRandom random = {1};
    SwMat6 claimed = claimed_covariance(), seen = {0};
    for (int trial = 0; trial < DRIVES; trial++) {
        double miss[6];
        sw_pose_difference(SW_POSE_IDENTITY, sw_pose_between(drive(NULL), drive(&random)), miss);
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++)
                seen.m[i][j] += miss[i] * miss[j] / DRIVES;
    }
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            g_assert_cmpfloat_with_epsilon(claimed.m[i][j], seen.m[i][j],
                                           0.07 * sqrt(seen.m[i][i] * seen.m[j][j]));

    /* Most of the error to the side comes from the heading, and goes with it. */
    g_assert_cmpfloat(claimed.m[1][5], >, 0.7 * sqrt(claimed.m[1][1] * claimed.m[5][5]));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/keyframer/covariance", test_covariance);
    return g_test_run();
}

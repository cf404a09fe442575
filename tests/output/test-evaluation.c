#include "base/rigid-fit.h"
#include "output/evaluation.h"
#include "support/support.h"

/* A straight drive, with a pose every `period` seconds from `start` to `end`. */
static GArray *drive(double start, double end, double period, SwVec3 velocity, SwPose frame)
{
    GArray *path = g_array_new(FALSE, FALSE, sizeof(SwStampedPose));
    for (int i = 0; start + i * period <= end; i++) {
        double time = start + i * period;
        SwPose pose = {sw_vec3_scale(velocity, time), SW_QUAT_IDENTITY};
        g_array_append_vals(path, &(SwStampedPose){time, sw_pose_compose(frame, pose)}, 1);
    }
    return path;
}

static void test_rigid_fit(void)
{
    SwRandom random = {1};
    for (int trial = 0; trial < 50; trial++) {
        SwPose a_from_b = sw_test_random_pose(&random, 1e6, 3);
        SwVec3 a[3], b[3];
        for (int i = 0; i < 3; i++) {
            b[i] = sw_test_random_vec3(&random, 10);
            a[i] = sw_pose_apply(a_from_b, b[i]);
        }
        sw_assert_pose_near(sw_rigid_fit(a, b, 3), a_from_b, 1e-6, 1e-7);
    }
}

static void test_another_frame_and_rate(void)
{
    SwVec3 velocity = {1, 0, 0};
    SwPose frame = sw_test_random_pose(&(SwRandom){2}, 100, 3);
    g_autoptr(GArray) truth = drive(0, 64, 4, velocity, SW_POSE_IDENTITY);
    g_autoptr(GArray) estimate = drive(32, 90, 0.25, velocity, frame);
    SwEvaluation found;
    g_assert_true(sw_evaluate(truth, estimate, &found));
    g_assert_cmpuint(found.poses, ==, 129);
    g_assert_cmpfloat(found.coverage, ==, 0.5);
    g_assert_cmpfloat_with_epsilon(found.length, 32, 1e-9);
    g_assert_cmpfloat(found.ate + found.height + found.horizontal + found.drift + found.turn, <,
                      1e-6);
    g_assert_cmpfloat(found.stretches[2].rmse, <, 1e-6);
    g_assert_true(isnan(found.stretches[4].rmse) && isnan(found.kitti_drift));
}

/* Each metre of 2 km is taken 3 cm too long and 4 cm too high. */
static void test_steady_drift(void)
{
    g_autoptr(GArray) truth = drive(0, 2000, 1, sw_vec3(1, 0, 0), SW_POSE_IDENTITY);
    g_autoptr(GArray) estimate = drive(0, 2000, 1, sw_vec3(1.03, 0, 0.04), SW_POSE_IDENTITY);
    SwEvaluation found;
    g_assert_true(sw_evaluate(truth, estimate, &found));
    g_assert_cmpfloat_with_epsilon(found.drift, 0.05, 1e-9);
    g_assert_cmpfloat_with_epsilon(found.kitti_drift, 0.05, 1e-9);
    g_assert_cmpfloat_with_epsilon(found.height, 0.04 * 2000 / sqrt(3), 0.01);
    g_assert_cmpfloat_with_epsilon(found.horizontal, 0.03 * 2000 / sqrt(3), 0.01);
    /* The fit takes the slope away, and leaves the scale. */
    g_assert_cmpfloat_with_epsilon(found.ate, (hypot(1.03, 0.04) - 1) * 2000 / sqrt(12), 0.02);
    for (int i = 0; i < SW_EVALUATION_STRETCHES; i++)
        g_assert_cmpfloat_with_epsilon(found.stretches[i].rmse, 0.05 * found.stretches[i].length,
                                       1e-6);
}

static void test_steady_roll(void)
{
    g_autoptr(GArray) truth = drive(0, 1600, 1, sw_vec3(1, 0, 0), SW_POSE_IDENTITY);
    g_autoptr(GArray) estimate = g_array_copy(truth);
    for (guint i = 0; i < estimate->len; i++)
        g_array_index(estimate, SwStampedPose, i).pose.rotation =
            sw_quat_from_euler(1e-3 * i, 0, 0);
    SwEvaluation found;
    g_assert_true(sw_evaluate(truth, estimate, &found));
    g_assert_cmpfloat_with_epsilon(found.turn, 1e-3, 1e-9);
    g_assert_cmpfloat_with_epsilon(found.kitti_turn, 1e-3, 1e-9);
}

static void test_nothing_to_measure(void)
{
    g_autoptr(GArray) truth = drive(0, 10, 1, sw_vec3(0, 0, 0), SW_POSE_IDENTITY);
    g_autoptr(GArray) late = drive(9, 20, 1, sw_vec3(0, 0, 0), SW_POSE_IDENTITY);
    SwEvaluation found;
    g_assert_false(sw_evaluate(truth, late, &found));
    g_assert_true(sw_evaluate(truth, truth, &found));
    g_assert_cmpfloat(found.ate, <, 1e-9);
    g_assert_true(isnan(found.drift));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/evaluation/rigid-fit", test_rigid_fit);
    g_test_add_func("/evaluation/another-frame-and-rate", test_another_frame_and_rate);
    g_test_add_func("/evaluation/steady-drift", test_steady_drift);
    g_test_add_func("/evaluation/steady-roll", test_steady_roll);
    g_test_add_func("/evaluation/nothing-to-measure", test_nothing_to_measure);
    return g_test_run();
}
